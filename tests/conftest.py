import pytest

pytest.register_assert_rewrite("harness")


@pytest.fixture(scope="session")
def lubm1(tmp_path_factory):
    """LUBM(1, 0), not to be changed."""
    from harness import triplemill
    folder = tmp_path_factory.mktemp("lubm1")
    triplemill("gen", "lubm", "--universities", 1, "-o", folder)
    return folder


@pytest.fixture
def disk(tmp_path):
    from disk import Disk
    mounted = Disk(tmp_path / "disk")
    yield mounted
    mounted.holder.communicate()
