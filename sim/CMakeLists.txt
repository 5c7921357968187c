boresight_library(sim
  PUBLIC boresight::targets)
