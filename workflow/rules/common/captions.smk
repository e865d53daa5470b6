# Marks outputs for `snakemake --report`. The captions are in workflow/report/.


CAPTIONS = Path(workflow.current_basedir.get_path_or_uri(secret_free=True)).parents[1] / "report"
SHARED_CAPTIONS = {"copula_vs_": "copula_vs_ranks", "network_": "threshold_network"}


def captioned(path):
    """Mark a step's output if there is a caption for it."""
    file = Path(path)
    shared = (own for start, own in SHARED_CAPTIONS.items() if file.stem.startswith(start))
    caption = next(shared, file.stem) if file.suffix == ".png" else file.stem
    if file.suffix in (".html", ".png", ".tsv") and (CAPTIONS / f"{caption}.rst").exists():
        return reported(path, caption)
    return path


def reported(path, caption=None):
    """Its category is its folder of results, and its caption is by default named after it."""
    file = Path(path)
    folder = file.parts[1] if len(file.parts) > 2 else "reproduction"
    return report(
        path,
        caption=f"../report/{caption or file.stem}.rst",
        category=folder,
        subcategory={".html": "Start here", ".png": "Figures", ".tsv": "Tables"}[file.suffix],
        labels={"name": file.stem.replace("_", " ")},
    )


def figure_files(folder, captions):
    """A PDF of each figure, and a PNG, which the report shows. `captions` is by figure."""
    return [
        file
        for name, caption in captions.items()
        for file in (f"{folder}/{name}.pdf", reported(f"{folder}/{name}.png", caption))
    ]
