format_version: 1
defaults: {site: site.yaml, periods: [0.02, 1], poe: 1e-4}
jobs:
  - name: pinned
    vary:
      years: [1, 50]
      settings:
        with: {fix: {correction: with}}
  - {name: many, sites: sites.csv, set: {sigma: 0.6}}
