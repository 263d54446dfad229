format_version: 1
title: An area source at six depths
extends: case_1.10.yaml
sources:
  area1:
    depths: {5: 1/6, 6: 1/6, 7: 1/6, 8: 1/6, 9: 1/6, 10: 1/6}
