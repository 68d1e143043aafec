// The page, the title block, and how exhibits are set. The body is appended to this file.
#let soft = luma(80)
#let horizontalrule = line(length: 100%, stroke: 0.4pt)

#let report(title: "", reference: "", header: "", paper: "us-letter", date: none, draft: false, fonts: (), body) = {
  set document(title: title, date: date)
  set text(font: ("Libertinus Serif", "DejaVu Sans", "New Computer Modern Math") + fonts, size: 10.5pt, lang: "en", number-type: "lining")
  show math.equation: set text(font: "New Computer Modern Math")
  show raw: set text(font: ("DejaVu Sans Mono",) + fonts, size: 8pt)
  set par(leading: 0.58em, spacing: 0.95em)
  set page(
    paper: paper,
    header-ascent: 40%,
    margin: (x: 56pt, top: 66pt, bottom: 60pt),
    header: context {
      set text(8.5pt, fill: soft)
      grid(columns: (1fr, auto), gutter: 1em, if header != "" { header } else if here().page() > 1 { title }, if draft { strong[DRAFT] })
    },
    footer: context {
      set text(8.5pt, fill: soft)
      grid(columns: (1fr, auto), gutter: 1em, reference, [page #here().page() of #counter(page).final().first()])
    },
    background: if draft { rotate(-40deg, text(110pt, fill: luma(236), weight: "bold")[DRAFT]) },
  )
  show heading: set block(above: 1.5em, below: 0.75em)
  show heading.where(level: 1): set text(13pt)
  show heading.where(level: 2): set text(11.5pt)
  show link: set text(fill: rgb("#17467a"))
  set figure(gap: 0.6em)
  set figure.caption(separator: [. ])
  show figure: set block(spacing: 1.3em)
  show figure.where(kind: table): set figure.caption(position: top)
  show figure.caption: it => block(width: 100%, sticky: it.kind == table, above: 0pt, below: 0pt, align(left, text(9.5pt)[
    *#it.supplement #context it.counter.display(it.numbering).* #it.body
  ]))
  set table(stroke: none)
  body
}

#let title-block(title, subtitle, fields, signers, logo) = {
  grid(columns: (1fr, auto), gutter: 1em, {
    block(below: 0.8em, text(19pt, weight: "bold", title))
    text(fill: soft, subtitle)
  }, if logo != none { image(logo, height: 40pt, width: 110pt, fit: "contain", alt: "Logo") })
  let entry(name, value) = [#text(8pt, fill: soft, name) \ #value#sym.space.nobreak]
  grid(
    columns: (3fr, 3fr, 2fr), stroke: 0.4pt + luma(120), inset: (x: 6pt, y: 5pt),
    ..fields.map(field => entry(..field)),
    ..signers.map(signer => (entry(..signer), entry("Signature", ""), entry("Date signed", ""))).flatten(),
  )
}

#let finding(verdict, statement, details, cautions) = {
  let colour = if verdict == "pass" { rgb("#2f7d4f") } else if verdict == "fail" { rgb("#a31621") } else { rgb("#1f5a96") }
  block(width: 100%, above: 1.3em, inset: (x: 11pt, y: 9pt), fill: luma(246), stroke: (left: 3.5pt + colour), {
    text(10pt, weight: "bold", tracking: 0.04em, upper(if verdict == "" { "Finding" } else { "Finding: " + verdict }))
    par(text(11.5pt, statement))
    set text(10pt)
    for detail in details { par(detail) }
    for caution in cautions { par[*Caution.* #caution] }
  })
}

#let contents(name, entries) = if entries.len() > 0 {
  block(above: 1.3em, below: 0.6em, sticky: true, strong(name))
  set text(9.5pt)
  set par(spacing: 0.5em, leading: 0.45em)
  show link: set text(fill: black)
  for (target, indent, body) in entries {
    pad(left: indent * 1.2em, link(target)[#body #box(width: 1fr, repeat(gap: 2pt, text(fill: soft)[.])) #context locate(target).page()])
  }
}

#let data-table(size, padding, notes, ..arguments) = {
  set align(left)
  set table(inset: (x: padding, y: 0.33em))
  set text(size)
  set par(leading: 0.45em, spacing: 0.5em)
  block(width: 100%, above: 0pt, below: 0pt, table(..arguments, table.hline(stroke: 0.7pt)))
  if notes.len() > 0 { block(width: 100%, above: 0.7em, below: 0pt, text(8.5pt, notes.join(linebreak()))) }
}

// Says which table a page belongs to. It takes no room, so that it cannot move a page break.
#let continued(span, target, label) = table.cell(colspan: span, inset: 0pt, align: left, context {
  if here().page() > locate(target).page() { place(bottom + left, dy: -0.4em, box(width: 14em, emph[#label, continued])) }
})

#let spanning(span, body) = table.cell(colspan: span, align: center + bottom, inset: (x: 0.2em, y: 0.15em),
  block(width: auto, inset: (x: 0.25em, y: 0.2em), strong(body)))
