format_version: 1
defaults: {site: site.yaml, periods: [0.02, 1], poe: 1e-4}
jobs:
  - {name: sample, levels: [100, 300, 600], fractiles: 0.84}
