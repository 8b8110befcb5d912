"""Serd, for a Spack that does not have it. Untried: no Spack has read this yet."""

from spack.package import depends_on, license, version
from spack_repo.builtin.build_systems.meson import MesonPackage


class Serd(MesonPackage):
    """A small C library that reads and writes RDF."""

    homepage = "https://drobilla.net/software/serd.html"
    url = "https://download.drobilla.net/serd-0.30.16.tar.xz"

    license("ISC")

    version("0.30.16", sha256="f50f486da519cdd8d03b20c9e42414e459133f5a244411d8e63caef8d9ac9146")

    depends_on("c", type="build")

    def meson_args(self) -> list[str]:
        return ["-Ddocs=disabled", "-Dtests=disabled"]
