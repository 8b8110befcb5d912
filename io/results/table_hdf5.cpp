#include "io/results/table_hdf5.hpp"

#include <hdf5.h>

#include <array>

#include "io/base/error.hpp"
#include "io/base/limits.hpp"

namespace triplemill::io {
namespace {

constexpr int format_version = 1;
constexpr std::array<std::string_view, 5> role_names{"key", "parameter", "measure", "detail",
                                                     "unknown"};

// Rows for each stored byte. After h5repack, gzip reaches an eighth of this.
constexpr std::uint64_t most_compression = 1032;

struct Hdf5Failure {};

template <class Result>
Result checked(Result result) {
  if (result < 0) throw Hdf5Failure();
  return result;
}

class Handle {
 public:
  explicit Handle(hid_t id) : id_(checked(id)) {}
  Handle(Handle&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}
  Handle& operator=(Handle&&) = delete;
  ~Handle() {
    if (id_ >= 0) H5Idec_ref(id_);
  }

  operator hid_t() const { return id_; }

 private:
  hid_t id_;
};

Handle text_type() {
  Handle type(H5Tcopy(H5T_C_S1));
  checked(H5Tset_size(type, H5T_VARIABLE));
  checked(H5Tset_cset(type, H5T_CSET_UTF8));
  return type;
}

Handle list_space(hsize_t size) { return Handle(H5Screate_simple(1, &size, nullptr)); }

std::vector<const char*> c_strings(const Strings& texts) {
  std::vector<const char*> pointers;
  pointers.reserve(texts.size());
  for (const std::string& text : texts) pointers.push_back(text.c_str());
  return pointers;
}

void write_attribute(hid_t object, const char* name, hid_t type, hid_t space, const void* data) {
  const Handle attribute(H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT));
  checked(H5Awrite(attribute, type, data));
}

void write_text_attribute(hid_t object, const char* name, const std::string& text) {
  const char* pointer = text.c_str();
  write_attribute(object, name, text_type(), Handle(H5Screate(H5S_SCALAR)), &pointer);
}

void write_column(hid_t file, const Column& column) {
  const Handle type = column.is_text ? text_type() : Handle(H5Tcopy(H5T_NATIVE_DOUBLE));
  const Handle creation(H5Pcreate(H5P_DATASET_CREATE));
  checked(H5Pset_obj_track_times(creation, false));  // The same results give the same file.
  const Handle dataset(H5Dcreate2(file, column.name.c_str(), type, list_space(column.size()),
                                  H5P_DEFAULT, creation, H5P_DEFAULT));
  const auto pointers = c_strings(column.texts);
  const void* data =
      column.is_text ? static_cast<const void*>(pointers.data()) : column.numbers.data();
  if (column.size() > 0) checked(H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data));
  write_text_attribute(dataset, "role",
                       std::string(role_names[static_cast<std::size_t>(column.role)]));
  write_text_attribute(dataset, "units", column.unit);
}

// Made in memory, so that a full disk is our error with its cause, and not one inside HDF5.
std::string file_image(const Table& table) {
  const Handle access(H5Pcreate(H5P_FILE_ACCESS));
  checked(H5Pset_fapl_core(access, 1 << 20, false));
  const Handle file(H5Fcreate(random_hex(16).c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access));
  write_attribute(file, "format_version", H5T_NATIVE_INT, Handle(H5Screate(H5S_SCALAR)),
                  &format_version);
  const Strings names = names_of(table.columns);
  write_attribute(file, "columns", text_type(), list_space(names.size()), c_strings(names).data());
  for (const auto& [name, text] : table.attributes) write_text_attribute(file, name.c_str(), text);
  for (const Column& column : table.columns) write_column(file, column);
  checked(H5Fflush(file, H5F_SCOPE_GLOBAL));
  std::string image(checked(H5Fget_file_image(file, nullptr, 0)), '\0');
  checked(H5Fget_file_image(file, image.data(), image.size()));
  return image;
}

template <class Read>
Strings read_texts(hid_t space, Read read) {
  std::vector<char*> pointers(checked(H5Sget_simple_extent_npoints(space)));
  if (!pointers.empty()) checked(read(text_type(), pointers.data()));
  Strings texts;
  texts.reserve(pointers.size());
  for (char* pointer : pointers) {
    texts.emplace_back(pointer == nullptr ? "" : pointer);
    H5free_memory(pointer);
  }
  return texts;
}

Strings read_text_attribute(hid_t object, const char* name) {
  const Handle attribute(H5Aopen(object, name, H5P_DEFAULT));
  return read_texts(Handle(H5Aget_space(attribute)),
                    [&](hid_t type, void* out) { return H5Aread(attribute, type, out); });
}

// Sets `rows` to the length of the whole column.
Column read_column(hid_t file, const std::string& name, std::size_t columns, const Path& path,
                   const TableSlice& slice, std::size_t& rows) {
  const Handle dataset(H5Dopen2(file, name.c_str(), H5P_DEFAULT));
  const Handle space(H5Dget_space(dataset));
  // A few bytes can declare any number of rows.
  rows = checked(H5Sget_simple_extent_npoints(space));
  limits::table_cells.check(std::min<std::uint64_t>(rows, limits::table_cells.most + 1) * columns,
                            fmt::format("{}, column {}", path.string(), excerpt(name)));
  if (rows > most_compression * H5Dget_storage_size(dataset)) throw Hdf5Failure();
  if (H5Sget_simple_extent_ndims(space) != 1) throw Hdf5Failure();
  const hsize_t first = std::min(slice.begin, rows);
  const hsize_t count = std::min(slice.end, rows) - first;
  const Handle wanted = list_space(count);
  const auto read = [&](hid_t type, void* out) {
    checked(H5Sselect_hyperslab(space, H5S_SELECT_SET, &first, nullptr, &count, nullptr));
    return H5Dread(dataset, type, wanted, space, H5P_DEFAULT, out);
  };
  Column column{.name = name,
                .unit = join(read_text_attribute(dataset, "units")),
                .is_text = H5Tget_class(Handle(H5Dget_type(dataset))) == H5T_STRING};
  const auto* role = std::ranges::find(role_names, join(read_text_attribute(dataset, "role")));
  if (role != role_names.end()) column.role = static_cast<Column::Role>(role - role_names.begin());
  if (column.is_text) {
    column.texts = read_texts(wanted, read);
  } else {
    column.numbers.resize(count);
    if (column.size() > 0) checked(read(H5T_NATIVE_DOUBLE, column.numbers.data()));
  }
  return column;
}

Strings attribute_names(hid_t file) {
  Strings names;
  const auto collect = [](hid_t, const char* name, const H5A_info_t*, void* out) -> herr_t {
    static_cast<Strings*>(out)->emplace_back(name);
    return 0;
  };
  checked(H5Aiterate2(file, H5_INDEX_NAME, H5_ITER_INC, nullptr, collect, &names));
  return names;
}

int read_version(hid_t file) {
  const Handle attribute(H5Aopen(file, "format_version", H5P_DEFAULT));
  if (H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute))) != 1) throw Hdf5Failure();
  int version = 0;
  checked(H5Aread(attribute, H5T_NATIVE_INT, &version));
  return version;
}

Table read_table(const Path& path, const TableSlice& slice, std::size_t& all_rows) {
  const Handle access(H5Pcreate(H5P_FILE_ACCESS));
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
  // The file is never changed in place, and parallel file systems often have no locks.
  checked(H5Pset_file_locking(access, false, true));
#endif
  const Handle file(H5Fopen(path.c_str(), H5F_ACC_RDONLY, access));
  if (const int version = read_version(file); version > format_version) {
    refuse("{} has format version {}, and this triplemill reads up to {}; use a newer one",
           path.string(), version, format_version);
  }
  Table table{.skipped_rows = slice.begin};
  all_rows = 0;
  const Strings names = read_text_attribute(file, "columns");
  limits::columns.check(names.size(), path.native());
  for (const std::string& name : names) {
    if (slice.columns && !contains(*slice.columns, name)) continue;
    std::size_t rows = 0;
    table.columns.push_back(read_column(file, name, names.size(), path, slice, rows));
    if (table.columns.size() > 1 && rows != all_rows) throw Hdf5Failure();
    all_rows = rows;
  }
  for (const std::string& name : attribute_names(file)) {
    if (name == "columns") continue;
    const Handle attribute(H5Aopen(file, name.c_str(), H5P_DEFAULT));
    if (H5Tis_variable_str(Handle(H5Aget_type(attribute))) <= 0) continue;
    table.attributes[name] = join(read_text_attribute(file, name.c_str()));
  }
  return table;
}

void silence_library() { H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr); }

}  // namespace

void write_hdf5(const Table& table, const Path& path) {
  silence_library();
  try {
    write_atomically(path, file_image(table));
  } catch (const Hdf5Failure&) {
    fail("HDF5 cannot build {}; the journals still hold the results", path.string());
  }
}

Table read_hdf5(const Path& path) {
  std::size_t rows = 0;
  return read_hdf5(path, {}, rows);
}

Table read_hdf5(const Path& path, const TableSlice& slice, std::size_t& all_rows) {
  silence_library();
  try {
    return read_table(path, slice, all_rows);
  } catch (const Hdf5Failure&) {
    refuse(
        "{} is damaged or holds no triplemill results; `triplemill run` on its folder gathers "
        "it again from the journals",
        path.string());
  }
}

bool is_hdf5(const Path& path) {
  // A pipe would lose the bytes that are looked at.
  if (!is_regular_file(path)) return false;
  std::array<char, 4> start{};
  return File::open(path).read(start) == "\x89HDF";
}

std::string hdf5_version_text() {
  unsigned major = 0;
  unsigned minor = 0;
  unsigned release = 0;
  H5get_libversion(&major, &minor, &release);
  return fmt::format("{}.{}.{}", major, minor, release);
}

}  // namespace triplemill::io
