;; The loops over a PNG's bytes, which JavaScript runs many times slower.
(module
  (memory (export "memory") 1)

  ;; Writes whole vectors, and so up to 15 bytes beyond $end.
  (func (export "subtract") (param $from i32) (param $above i32) (param $to i32) (param $end i32)
    (loop $sixteenBytes
      (v128.store (local.get $to) (i8x16.sub (v128.load (local.get $from)) (v128.load (local.get $above))))
      (local.set $from (i32.add (local.get $from) (i32.const 16)))
      (local.set $above (i32.add (local.get $above) (i32.const 16)))
      (local.set $to (i32.add (local.get $to) (i32.const 16)))
      (br_if $sixteenBytes (i32.lt_u (local.get $to) (local.get $end)))))

  (func $total (param $lanes v128) (result i32)
    (i32.add
      (i32.add (i32x4.extract_lane 0 (local.get $lanes)) (i32x4.extract_lane 1 (local.get $lanes)))
      (i32.add (i32x4.extract_lane 2 (local.get $lanes)) (i32x4.extract_lane 3 (local.get $lanes)))))

  ;; Continues zlib's checksum: the sum of the bytes, and the sum of those sums. Over 5552 bytes at once would overflow.
  (func (export "adler32") (param $at i32) (param $end i32) (param $previous i32) (result i32)
    (local $bytes v128) (local $sums v128) (local $sumsOfSums v128) (local $sum i32) (local $sumOfSums i32)
    (local.set $sums (i32x4.replace_lane 0 (local.get $sums) (i32.and (local.get $previous) (i32.const 0xffff))))
    (loop $sixteenBytes
      (if (i32.le_u (i32.add (local.get $at) (i32.const 16)) (local.get $end))
        (then
          (local.set $bytes (v128.load (local.get $at)))
          (local.set $sumsOfSums
            (i32x4.add
              (i32x4.add (local.get $sumsOfSums) (i32x4.shl (local.get $sums) (i32.const 4)))
              (i32x4.add
                (i32x4.dot_i16x8_s (i16x8.extend_low_i8x16_u (local.get $bytes)) (v128.const i16x8 16 15 14 13 12 11 10 9))
                (i32x4.dot_i16x8_s (i16x8.extend_high_i8x16_u (local.get $bytes)) (v128.const i16x8 8 7 6 5 4 3 2 1)))))
          (local.set $sums
            (i32x4.add (local.get $sums) (i32x4.extadd_pairwise_i16x8_s (i16x8.extadd_pairwise_i8x16_u (local.get $bytes)))))
          (local.set $at (i32.add (local.get $at) (i32.const 16)))
          (br $sixteenBytes))))
    (local.set $sum (call $total (local.get $sums)))
    (local.set $sumOfSums (i32.add (call $total (local.get $sumsOfSums)) (i32.shr_u (local.get $previous) (i32.const 16))))
    (loop $byte
      (if (i32.lt_u (local.get $at) (local.get $end))
        (then
          (local.set $sum (i32.add (local.get $sum) (i32.load8_u (local.get $at))))
          (local.set $sumOfSums (i32.add (local.get $sumOfSums) (local.get $sum)))
          (local.set $at (i32.add (local.get $at) (i32.const 1)))
          (br $byte))))
    (i32.or
      (i32.shl (i32.rem_u (local.get $sumOfSums) (i32.const 65521)) (i32.const 16))
      (i32.rem_u (local.get $sum) (i32.const 65521)))))
