"""Print every built page from Chromium, and join them into _build/lackoffit.pdf."""

import html
import io
import re
import shutil
from pathlib import Path

from playwright.sync_api import Page, sync_playwright
from pypdf import PdfReader, PdfWriter

ROOT = Path(__file__).resolve().parents[2]
# Solutions are opened, folded drawing code is left out, and a lab keeps the frame that it starts on.
PREPARE = """() => {
    document.querySelectorAll('.toggle-hidden').forEach(e => e.classList.remove('toggle-hidden'));
    document.querySelectorAll('details.lof-cells').forEach(e => e.open = true);
    document.querySelectorAll('img').forEach(e => e.loading = 'eager');
    document.querySelectorAll('a[href]:not([href^="#"]):not([href^="http"])').forEach(e => e.removeAttribute('href'));
    document.querySelectorAll('table, .proof.theorem').forEach(e => e.classList.toggle('short', e.offsetHeight < 420));
    document.body.replaceChildren(document.querySelector('.bd-main'));
}"""
STYLE = """
.lof-slider input, .lof-lab input, .lof-lab button, .lof-live,
details.hide, #jb-print-docs-body, .prev-next-footer, .bd-footer-content, .toggle-button
    {display: none !important}
.bd-article h1 {display: block !important; font-weight: 700}
.bd-main, .bd-content, .bd-article-container, .bd-article
    {display: block !important; width: 100% !important; max-width: none !important;
     margin: 0 !important; padding: 0 2px !important}
table, pre, .admonition, .pst-scrollable-table-container {break-inside: auto !important; overflow: visible !important}
table.short, .proof.short {break-inside: avoid !important}
figure, .lof-slider, .lof-lab, div.math, div.cell_input, tr {break-inside: avoid}
h1, h2, h3, dt, .rubric, .admonition-title, .lof-card > :first-child {break-after: avoid}
pre {white-space: pre-wrap !important; font-size: 0.85rem !important}
"""
NUMBER = '<div class="pageNumber" style="width: 100%; text-align: center; font: 9px sans-serif"></div>'


def printed(page: Page, **options: object) -> PdfReader:
    margin = dict.fromkeys(("top", "bottom", "left", "right"), "22mm")
    return PdfReader(io.BytesIO(page.pdf(format="A4", margin=margin, scale=0.75, **options)))


def contents(page: Page, starts: dict[str, int | None]) -> PdfReader:
    """The title page, which lists where each chapter starts. The name of a part has no page."""
    (title, _), *rest = starts.items()
    rows = "".join(
        f"<tr><td>&emsp;{html.escape(name)}<td align=right>{first}"
        if first
        else f"<tr><th align=left>{html.escape(name)}"
        for name, first in rest
    )
    page.set_content(
        f'<body style="font: 16px/1.3 sans-serif"><h1>{html.escape(title)}</h1><table width="100%">{rows}</table>'
    )
    return printed(page)


def page_numbers(page: Page, count: int) -> PdfReader:
    """Pages that hold only their number. Chromium would start again at 1 in each chapter."""
    page.set_content('<div style="break-before: page">&nbsp;</div>' * count)
    return printed(page, display_header_footer=True, header_template="<span></span>", footer_template=NUMBER)


def main() -> None:
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if chromium is None:
        raise SystemExit("The PDF is printed from Chromium, which is not on the PATH. Install it first.")
    book, starts = PdfWriter(), {}
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        for kind, name in re.findall(r"(file|root|caption): (.+)", (ROOT / "_toc.yml").read_text(encoding="utf-8")):
            if kind == "caption":
                starts[name] = None
                continue
            page.goto((ROOT / "_build" / "html" / f"{name}.html").as_uri())
            page.evaluate("window.MathJax?.startup?.promise")
            title = page.title().partition(" — ")[0]
            page.evaluate(PREPARE)
            page.add_style_tag(content=STYLE)
            starts[title] = len(book.pages) + 1
            book.append(printed(page, print_background=True), outline_item=title)
        page.goto("about:blank")
        for sheet, number in zip(book.pages, page_numbers(page, len(book.pages)).pages, strict=True):
            sheet.merge_page(number)
            sheet.compress_content_streams()
        book.merge(0, contents(page, starts))
    book.write(target := ROOT / "_build" / "lackoffit.pdf")
    print(f"{target.relative_to(ROOT)}: {len(book.pages)} pages")


if __name__ == "__main__":
    main()
