# Marks outputs for `snakemake --report`. The captions are in workflow/report/.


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
