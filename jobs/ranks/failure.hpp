// Whatever was thrown, as an error for the user.
#pragma once

#include <filesystem>
#include <new>

#include "io/base/error.hpp"

namespace triplemill::jobs {

/// To be called in a catch block.
inline io::Error current_failure() {
  try {
    throw;
  } catch (const io::Error& error) {
    return error;
  } catch (const std::filesystem::filesystem_error& error) {
    return io::Error(fmt::format("{}: {}", error.path1().string(), error.code().message()));
  } catch (const std::bad_alloc&) {
    return io::Error("out of memory; give each rank more");
  } catch (const std::exception& error) {
    return io::Error(error.what());
  }
}

}  // namespace triplemill::jobs
