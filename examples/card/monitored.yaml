# The rig with a scope on the monitor output. That has a HOTLink, so the cameras are HD and not 3G.
bitlane: 2
include: [rig.yaml]
params: {format: 720p60}
parts:
  scope: {type: sdi-sink}
wires:
  - {from: MON_OUT, to: scope.in, channel: {coax: 2m}}
