# Every header line of format 1.
records: x y
symbols: 1
field: 3
shuffle: symbols servers
order: as-written
server 1 stores: x1+y1, x1-y1
other records: swap
rate: 1/2
download: 2

want x
  1/4: x1+y1, x1+2y1 | -
  0.75: x1
      | 2*y_1
