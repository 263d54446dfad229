format_version: 1
name: tomari-region
title: The Tomari zones and four study faults, for any site nearby
extends: tomari
notes: tomari-region leaves out the study's 28 other faults, which have no geometry. Hazard near them is too low.

sources:
  study-faults:
    table: tomari_study_planes.csv
  other-faults: null
  kuromatsunai: null
