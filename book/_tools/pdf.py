"""Print every built page from Chromium, and join them into _build/lackoffit.pdf."""

import io
import re
import shutil
from pathlib import Path

from playwright.sync_api import sync_playwright
from pypdf import PdfWriter

ROOT = Path(__file__).resolve().parents[2]
# Solutions are opened, folded drawing code is left out, and a slider keeps the frame that it starts on.
PREPARE = """() => {
    document.querySelectorAll('.toggle-hidden').forEach(e => e.classList.remove('toggle-hidden'));
    document.querySelectorAll('details.lof-cells').forEach(e => e.open = true);
    document.querySelectorAll('img').forEach(e => e.loading = 'eager');
    document.querySelectorAll('a[href]:not([href^="#"]):not([href^="http"])').forEach(e => e.removeAttribute('href'));
}"""
STYLE = """
.lof-slider input, details.hide, #jb-print-docs-body, .prev-next-footer, .bd-footer-content, .toggle-button
    {display: none !important}
figure, .lof-slider, div.math {break-inside: avoid} h1, h2, h3 {break-after: avoid}
pre {white-space: pre-wrap !important}
"""


def main() -> None:
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if chromium is None:
        raise SystemExit("The PDF is printed from Chromium, which is not on the PATH. Install it first.")
    book = PdfWriter()
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        for name in re.findall(r"(?:file|root): (\S+)", (ROOT / "_toc.yml").read_text(encoding="utf-8")):
            page.goto((ROOT / "_build" / "html" / f"{name}.html").as_uri())
            page.evaluate("window.MathJax?.startup?.promise")
            page.evaluate(PREPARE)
            page.add_style_tag(content=STYLE)
            margin = dict.fromkeys(("top", "bottom", "left", "right"), "16mm")
            printed = page.pdf(format="A4", margin=margin, scale=0.8, print_background=True)
            book.append(io.BytesIO(printed), outline_item=page.title().partition(" — ")[0])
    book.write(target := ROOT / "_build" / "lackoffit.pdf")
    print(f"{target.relative_to(ROOT)}: {len(book.pages)} pages")


if __name__ == "__main__":
    main()
