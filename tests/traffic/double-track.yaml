format: 1
id: double-track
name: Double track
stations:
  - id: A
    name: Ash
    ports: [w1, w2, e1, e2]
    sections:
      1: {length: 600, platform: true}
      2: {length: 600, platform: true}
      3: {length: 600, platform: true}
      AW1: {length: 100}
      AW2: {length: 100}
      AE1: {length: 100}
      AE2: {length: 100}
    points:
      Wa: {toe: AW1, normal: Wd, reverse: Wb}
      Wb: {toe: Wc, normal: AW2, reverse: Wa}
      Wc: {toe: Wb, normal: 2, reverse: Wd}
      Wd: {toe: Wl, normal: Wa, reverse: Wc}
      Wl: {toe: Wd, normal: 1, reverse: 3}
      Ea: {toe: AE1, normal: Ed, reverse: Eb}
      Eb: {toe: Ec, normal: AE2, reverse: Ea}
      Ec: {toe: Eb, normal: 2, reverse: Ed}
      Ed: {toe: El, normal: Ea, reverse: Ec}
      El: {toe: Ed, normal: 1, reverse: 3}
    signals:
      Uw1: {kind: entry, from: w1, to: AW1}
      Uw2: {kind: entry, from: w2, to: AW2}
      Ue1: {kind: entry, from: e1, to: AE1}
      Ue2: {kind: entry, from: e2, to: AE2}
      Xw1: {kind: exit, from: 1, to: Wl}
      Xw2: {kind: exit, from: 2, to: Wc}
      Xw3: {kind: exit, from: 3, to: Wl}
      Xe1: {kind: exit, from: 1, to: El}
      Xe2: {kind: exit, from: 2, to: Ec}
      Xe3: {kind: exit, from: 3, to: El}
  - {id: B, name: Birch, like: A}
  - {id: C, name: Cedar, like: A}
lines:
  - {id: WEST1, to: A.w1, normal: forward, blocks: [1500, 1500], beyond: {Westport: 6000}}
  - {id: WEST2, to: A.w2, normal: backward, blocks: [1500, 1500], beyond: {Westport: 6000}}
  - {id: AB1, from: A.e1, to: B.w1, normal: forward, blocks: [2000, 2000, 2000], halts: [{id: H, at: 1000}, {id: J, at: 4100}]}
  - {id: AB2, from: A.e2, to: B.w2, normal: backward, blocks: [2000, 2000, 2000], halts: [{id: H, at: 1000}, {id: J, at: 4100}]}
  - id: BC1
    from: B.e1
    to: C.w1
    normal: forward
    blocks: [2000, 2000, 2000, 2000]
    halts: [{id: K, at: 2500, platform: Down}, {id: L, at: 5500}]
  - id: BC2
    from: C.w2
    to: B.e2
    normal: forward
    blocks: [2000, 2000, 2000, 2000]
    halts: [{id: K, at: 5500, platform: Up}, {id: L, at: 2500}]
  - {id: EAST1, from: C.e1, working: one-way, blocks: [1500]}
  - {id: EAST2, to: C.e2, working: one-way, blocks: [1500]}
