format_version: 1
title: The whole plane, cut at 3 sigma (2010)
extends: case_1.1.yaml
ground_motion: {truncation: 3, tails: upper}
