"""Builds a checkout with `spack dev-build`. Untried: no Spack has read this yet."""

from spack.package import depends_on, license, variant, version
from spack_repo.builtin.build_systems.cmake import CMakePackage

# A variant, and the package that CMake looks for.
OPTIONAL = {"gzip": "ZLIB", "vig": "SQLite3", "postgresql": "PostgreSQL", "mysql": "MariaDB",
            "yaml": "LibYAML"}


class Triplemill(CMakePackage):
    """Generates RDF benchmarks, runs them on real systems and ranks the systems."""

    has_code = False

    license("MIT")

    version("0.1.0")

    variant("gzip", default=True, description="Write and read gzip shards")
    variant("vig", default=True, description="Scale relational databases")
    variant("postgresql", default=False, when="+vig", description="Read seeds from PostgreSQL")
    variant("mysql", default=False, when="+vig", description="Read seeds from MySQL or MariaDB")
    variant("yaml", default=True, description="Read queries from YAML")

    depends_on("c", type="build")
    depends_on("cxx", type="build")
    depends_on("cmake@3.22:", type="build")
    depends_on("pkgconfig", type="build")

    depends_on("mpi")
    depends_on("hdf5")
    depends_on("boost@1.71: +mpi +serialization")
    depends_on("zstd@1.4:")
    depends_on("bzip2")
    depends_on("xz")
    depends_on("serd")
    depends_on("curl@7.62:")
    depends_on("expat")
    depends_on("iconv")
    depends_on("xxhash@0.8:")
    depends_on("fmt@9:")
    depends_on("cli11@2.1:")
    depends_on("nlohmann-json@3.11:")
    depends_on("tomlplusplus@3.3:")
    depends_on("random123")
    depends_on("zlib-api", when="+gzip")
    depends_on("sqlite@3.37: +column_metadata", when="+vig")
    depends_on("postgresql", when="+postgresql")
    depends_on("mariadb-c-client", when="+mysql")
    depends_on("libyaml", when="+yaml")

    def cmake_args(self) -> list[str]:
        arguments = [self.define("BUILD_TESTING", False),
                     self.define("FETCHCONTENT_FULLY_DISCONNECTED", True)]
        for name, package in OPTIONAL.items():
            verb = "REQUIRE" if self.spec.satisfies(f"+{name}") else "DISABLE"
            arguments.append(self.define(f"CMAKE_{verb}_FIND_PACKAGE_{package}", True))
        return arguments
