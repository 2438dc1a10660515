;; The inner loops over texels, which JavaScript runs several times slower. Each reads and writes whole groups of four
;; texels, so a row needs room to spare after it.
(module
  (memory (export "memory") 1)

  ;; The caller fills two tables: from a stored value to linear light, in 16 bits, at 0, and back to a byte at 512.

  (func (export "addAlpha") (param $from i32) (param $to i32) (param $end i32)
    (loop $fourTexels
      (v128.store (local.get $to)
        (v128.or
          (i8x16.swizzle (v128.load (local.get $from)) (v128.const i8x16 0 1 2 0 3 4 5 0 6 7 8 0 9 10 11 0))
          (v128.const i32x4 0xff000000 0xff000000 0xff000000 0xff000000)))
      (local.set $from (i32.add (local.get $from) (i32.const 12)))
      (local.set $to (i32.add (local.get $to) (i32.const 16)))
      (br_if $fourTexels (i32.lt_u (local.get $to) (local.get $end)))))

  ;; Two rows of RGBA into one of half the width.
  (func (export "halve") (param $top i32) (param $bottom i32) (param $to i32) (param $end i32)
    (local $pairs v128)
    ;; Puts each channel beside the same one of the next texel.
    (local.set $pairs (v128.const i8x16 0 4 1 5 2 6 3 7 8 12 9 13 10 14 11 15))
    (loop $twoTexels
      (v128.store64_lane 0 (local.get $to)
        (i8x16.narrow_i16x8_u
          (i16x8.shr_u
            (i16x8.add
              (i16x8.add
                (i16x8.extadd_pairwise_i8x16_u (i8x16.swizzle (v128.load (local.get $top)) (local.get $pairs)))
                (i16x8.extadd_pairwise_i8x16_u (i8x16.swizzle (v128.load (local.get $bottom)) (local.get $pairs))))
              (v128.const i16x8 2 2 2 2 2 2 2 2))
            (i32.const 2))
          (local.get $pairs)))
      (local.set $top (i32.add (local.get $top) (i32.const 16)))
      (local.set $bottom (i32.add (local.get $bottom) (i32.const 16)))
      (local.set $to (i32.add (local.get $to) (i32.const 8)))
      (br_if $twoTexels (i32.lt_u (local.get $to) (local.get $end)))))

  ;; Does one channel of `halve` again, in linear light. The addresses are those of the channel.
  (func (export "halveInLight") (param $top i32) (param $bottom i32) (param $to i32) (param $end i32)
    (loop $texel
      (i32.store8 (local.get $to)
        (i32.load8_u offset=512
          (i32.shr_u
            (i32.add
              (i32.add
                (i32.add
                  (i32.load16_u (i32.shl (i32.load8_u (local.get $top)) (i32.const 1)))
                  (i32.load16_u (i32.shl (i32.load8_u offset=4 (local.get $top)) (i32.const 1))))
                (i32.add
                  (i32.load16_u (i32.shl (i32.load8_u (local.get $bottom)) (i32.const 1)))
                  (i32.load16_u (i32.shl (i32.load8_u offset=4 (local.get $bottom)) (i32.const 1)))))
              (i32.const 2))
            (i32.const 2))))
      (local.set $top (i32.add (local.get $top) (i32.const 8)))
      (local.set $bottom (i32.add (local.get $bottom) (i32.const 8)))
      (local.set $to (i32.add (local.get $to) (i32.const 4)))
      (br_if $texel (i32.lt_u (local.get $to) (local.get $end))))))
