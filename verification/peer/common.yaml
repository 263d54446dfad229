format_version: 1
title: The rules that all PEER cases share
standing: published
source: PEER PSHA verification project (2018), instruction sheets for Sets 1 and 2

ground_motion: {model: sadigh1997}

defaults:
  magnitude_scale: Mw
  rake: 0
  rigidity_gpa: 30
  magnitude_bin: 0.01
