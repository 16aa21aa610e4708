import platform

import pytest

from scnd_kernels.compiler import targets

X86 = "x86_64-unknown-linux-gnu"


@pytest.mark.parametrize(
    ("lacking", "best"),
    [("", "x86-64-v4"), ("avx512vl", "x86-64-v3"), ("avx2", "x86-64-v2"), ("fma", "x86-64-v2"), ("popcnt", "x86-64")],
)
def test_one_missing_feature_rules_a_level_out(lacking, best):
    features = targets.levels(X86)["x86-64-v4"] - {lacking}
    assert targets.runnable_levels(X86, features)[0] == best


def test_other_architectures_have_one_level():
    assert targets.runnable_levels("arm64-apple-darwin24.1.0", set()) == ["generic"]


def test_a_level_that_the_machine_lacks_cannot_be_forced(monkeypatch):
    monkeypatch.setattr(targets.native_llvm(), "get_host_cpu_features", dict)
    monkeypatch.setenv("SCND_FAST_CPU", "x86-64-v3")
    with pytest.raises(ValueError, match="runs only"):
        targets.host.__wrapped__()


@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="reads x86 assembly")
@pytest.mark.parametrize(("level", "widest"), [("x86-64-v4", "zmm"), ("x86-64-v3", "ymm"), ("x86-64-v2", "xmm")])
def test_each_level_uses_its_widest_registers_and_no_wider(level, widest):
    square = "define void @f(ptr %p) { %v = load <16 x float>, ptr %p  %w = fmul <16 x float> %v, %v"
    module = targets.native_llvm().parse_assembly(square + "  store <16 x float> %w, ptr %p  ret void }")
    assembly = targets.machine(targets.host()._replace(level=level)).emit_assembly(module)
    assert [name for name in ("xmm", "ymm", "zmm") if name in assembly] == [widest]
