"""Peak memory of a whole process that runs one large job: python -m benchmarks.memory"""

import subprocess
import sys

JOBS = {
    f"Kernel statistic, AR({p}), n = 50,000": (
        f"lof.kernel_test(lof.AR({p}).fit(lof.AR(1).simulate([0, 0.5], 50_000, rng=0)), n_resamples=1)"
    )
    for p in (1, 3)
}
PROGRAM = """
import resource, sys, lackoffit as lof
{}
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024))
"""

print("| Job | Peak memory of the process |\n| --- | --- |")
for name, job in JOBS.items():
    peak = subprocess.run([sys.executable, "-c", PROGRAM.format(job)], capture_output=True, check=True).stdout
    print(f"| {name} | {int(peak) / 1e6:.0f} MB |", flush=True)
