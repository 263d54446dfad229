format_version: 1
title: The dipping fault, cut at 3 sigma (2010)
extends: case_1.4.yaml
ground_motion: {truncation: 3, tails: upper}
