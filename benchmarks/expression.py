"""Reading a synthetic expression file as large as ICGC's largest, against `zcat | wc -l`."""

import gzip
import json
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from benchmarks.report import Row, UnavailableError, duration, skipped, usable_cores
from benchmarks.timing import seconds
from copulanet.icgc.demo_columns import EXPRESSION
from copulanet.icgc.expression import read_expression

GENES = 20_531
SAMPLES = 1_218
# As in BRCA-US, about one sample in ten is a donor's normal tissue.
NORMAL_EVERY = 10
MEMORY_LIMIT = 2e9


def run(repeats: int) -> Iterator[Row]:
    """One run, whatever `repeats` says: it takes minutes, and needs no warm-up."""
    name = f"read {GENES * SAMPLES / 1e6:.0f} million synthetic rows, once"
    if not shutil.which("zcat"):
        yield skipped(name, "zcat is not installed")
        return
    with tempfile.TemporaryDirectory(prefix="copulanet-") as folder:
        path = Path(folder) / "exp_seq.SYNTHETIC.tsv.gz"
        size = write_file(path)
        count = ["sh", "-c", 'zcat < "$0" | wc -l', str(path)]
        floor = seconds(lambda: subprocess.run(count, check=True, capture_output=True))
        # In a process of its own, so that the peak is the reader's.
        result = subprocess.run(
            [sys.executable, "-m", "benchmarks.expression", str(path)],
            cwd=Path(__file__).parent.parent,
            capture_output=True,
            text=True,
        )
        sizes = f"{size / 1e9:.1f} GB from {path.stat().st_size / 1e9:.2f} GB"
    if result.returncode:
        yield Row(name, str(UnavailableError.from_process("failed", result)), verdict="missed")
        return
    elapsed, peak = json.loads(result.stdout)
    limit = 2 * floor + 60
    yield Row(f"zcat and wc -l, {sizes}", duration(floor))
    yield Row(
        name,
        duration(elapsed),
        f"{elapsed / floor:.2f}× zcat",
        f"≤ {duration(limit)}",
        "met" if elapsed <= limit else "missed",
    )
    verdict = "met" if peak < MEMORY_LIMIT else "missed"
    yield Row(
        "its peak memory", f"{peak / 1e9:.2f} GB", "", f"< {MEMORY_LIMIT / 1e9:g} GB", verdict
    )


def is_tumour(sample: int) -> bool:
    return sample % NORMAL_EVERY != NORMAL_EVERY - 1


def write_file(path: Path) -> int:
    """Write a gzip member a sample, as the bucket's parts are; return the uncompressed size."""
    genes = pa.array([f"FAKE{number}" for number in range(GENES)])
    means = np.random.default_rng(0).lognormal(5, 2.5, GENES)

    def member(sample: int) -> tuple[int, bytes]:
        text = sample_rows(sample, genes, means)
        return len(text), gzip.compress(text, compresslevel=1)

    size = 0
    with path.open("wb") as file, ThreadPoolExecutor(min(usable_cores(), 8)) as pool:
        file.write(gzip.compress(("\t".join(EXPRESSION) + "\n").encode()))
        for length, compressed in pool.map(member, range(SAMPLES)):
            size += length
            file.write(compressed)
    return size


def sample_rows(sample: int, genes: pa.Array, means: np.ndarray) -> bytes:
    counts = np.random.default_rng(sample).negative_binomial(4, 4 / (4 + means))
    barcode = f"FAKE-AA-{sample:04}-01A-11R-A000-07"
    # TCGA's rows repeat long addresses, which make up most of the text.
    cells = {
        "icgc_donor_id": f"DO{sample if is_tumour(sample) else sample - 1}",
        "project_code": "FAKE-XX",
        "icgc_specimen_id": f"SP{sample}",
        "icgc_sample_id": f"SA{sample}",
        "submitted_sample_id": barcode,
        "analysis_id": "10000",
        "gene_model": "GAF",
        "gene_id": genes,
        "normalized_read_count": pa.array(counts / counts.sum()).cast(pa.string()),
        "raw_read_count": pa.array(counts).cast(pa.string()),
        "assembly_version": "GRCh37",
        "platform": "Illumina HiSeq",
        "experimental_protocol": "RNASeqV2_RSEM_genes https://example.org/" + "synthetic/" * 20,
        "sequencing_strategy": "RNA-Seq",
        "raw_data_repository": "synthetic",
        "raw_data_accession": barcode,
        "reference_sample_type": "\n",
    }
    lines = pc.binary_join_element_wise(*(cells.get(column, "") for column in EXPRESSION), "\t")
    return (
        pc.binary_join(pa.ListArray.from_arrays([0, GENES], lines), "")[0].as_buffer().to_pybytes()
    )


def peak_memory() -> int:
    status = Path("/proc/self/status")
    if status.exists():
        # On Linux, ru_maxrss starts at the parent's peak.
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) * 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def measure(path: Path) -> tuple[float, int]:
    specimens = pd.Series({f"SP{sample}": is_tumour(sample) for sample in range(SAMPLES)})
    start = time.perf_counter()
    counts = read_expression(path, specimens, donors=None, replicates="mean").counts
    elapsed = time.perf_counter() - start
    assert counts.shape == (specimens.sum(), GENES), counts.shape
    return elapsed, peak_memory()


if __name__ == "__main__":
    print(json.dumps(measure(Path(sys.argv[1]))))
