"""Synthetic lines and pages with their ground truth, for training, tests, benchmarks and samples.

Modules                             | What they make                  | What they serve
------------------------------------|---------------------------------|---------------------------
lines/                              | printed and handwritten lines   | the reader's models
pages/                              | pages set from those lines      | the page network
sheets/                             | photos of those pages           | the sheet network
documents/                          | documents typeset by Chromium   | the role model
kraken_lines                        | lines cut as Kraken cuts them   | Kraken's demo model
typesetter, layouts, kinds          | documents typeset by Pillow     | tests, benchmarks
render, text, fonts, effects, warps | plain pages, degraded and bent  | tests, benchmarks, samples
scenes, sheets/photo                | photos of a given page          | tests, benchmarks, samples
numbers, stationery, subwords       | numbers, ruled forms, sub-words | tests, benchmarks
questionnaires, awkward_pages       | tick boxes, verse, kashida      | tests
file_formats                        | one page in many file formats   | tests, benchmarks
pictures                            | figures                         | pages/, typesetter
samples                             | the files in samples/           | the demo

The first five rows make the training data of the models that are shipped. Documents have two
typesetters on purpose: the role model learns only from Chromium's pages, and never from Pillow's,
so those test it on a kind of typesetting that it has not seen.
"""
