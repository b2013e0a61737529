# yaml-language-server: $schema=schema.json
# Your own objective: the can that holds a litre with the least metal. Paths are relative to this file.
problem:
  name: custom
  objective: can.py:surface
  constraints: can.py:missing_volume
  genome: {name: real, low: 1, high: 30, size: 2}
stop: {generations: 200}
seed: 1
