;; The inner loops over texels, which JavaScript runs several times slower. They read and write whole vectors, so a row
;; needs room to spare after it.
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
      (br_if $texel (i32.lt_u (local.get $to) (local.get $end)))))

  ;; PNG's filters store each byte less a guess from its neighbours. These add the guess back, from $from to $to, a
  ;; texel of $step bytes at a time. The row $above is done already. A texel's spare lanes hold nothing of use.
  (func (export "undoUp") (param $from i32) (param $above i32) (param $to i32) (param $end i32)
    (loop $sixteenBytes
      (v128.store (local.get $to) (i8x16.add (v128.load (local.get $from)) (v128.load (local.get $above))))
      (local.set $from (i32.add (local.get $from) (i32.const 16)))
      (local.set $above (i32.add (local.get $above) (i32.const 16)))
      (local.set $to (i32.add (local.get $to) (i32.const 16)))
      (br_if $sixteenBytes (i32.lt_u (local.get $to) (local.get $end)))))

  (func (export "undoSub") (param $from i32) (param $above i32) (param $to i32) (param $end i32) (param $step i32)
    (local $left v128)
    (loop $texel
      (local.set $left (i8x16.add (v128.load32_zero (local.get $from)) (local.get $left)))
      (v128.store32_lane 0 (local.get $to) (local.get $left))
      (local.set $from (i32.add (local.get $from) (local.get $step)))
      (local.set $to (i32.add (local.get $to) (local.get $step)))
      (br_if $texel (i32.lt_u (local.get $to) (local.get $end)))))

  (func (export "undoAverage") (param $from i32) (param $above i32) (param $to i32) (param $end i32) (param $step i32)
    (local $notLeft v128)
    ;; The instruction rounds up and PNG rounds down, which is the same thing on complements.
    (local.set $notLeft (v128.const i32x4 -1 -1 -1 -1))
    (loop $texel
      (local.set $notLeft
        (i8x16.sub
          (i8x16.avgr_u (local.get $notLeft) (v128.not (v128.load32_zero (local.get $above))))
          (v128.load32_zero (local.get $from))))
      (v128.store32_lane 0 (local.get $to) (v128.not (local.get $notLeft)))
      (local.set $from (i32.add (local.get $from) (local.get $step)))
      (local.set $above (i32.add (local.get $above) (local.get $step)))
      (local.set $to (i32.add (local.get $to) (local.get $step)))
      (br_if $texel (i32.lt_u (local.get $to) (local.get $end)))))

  ;; The guess is whichever neighbour is nearest to left + up - corner. Lanes have 16 bits.
  (func (export "undoPaeth") (param $from i32) (param $above i32) (param $to i32) (param $end i32) (param $step i32)
    (local $left v128) (local $up v128) (local $corner v128) (local $across v128) (local $down v128)
    (local $leftError v128) (local $upError v128) (local $cornerError v128)
    (loop $texel
      (local.set $up (v128.load8x8_u (local.get $above)))
      (local.set $across (i16x8.sub (local.get $up) (local.get $corner)))
      (local.set $down (i16x8.sub (local.get $left) (local.get $corner)))
      (local.set $leftError (i16x8.abs (local.get $across)))
      (local.set $upError (i16x8.abs (local.get $down)))
      (local.set $cornerError (i16x8.abs (i16x8.add (local.get $across) (local.get $down))))
      (local.set $left
        (i8x16.add
          (v128.load8x8_u (local.get $from))
          (v128.bitselect
            (v128.bitselect (local.get $corner) (local.get $up) (i16x8.gt_s (local.get $upError) (local.get $cornerError)))
            (local.get $left)
            (i16x8.gt_s (local.get $leftError) (i16x8.min_s (local.get $upError) (local.get $cornerError))))))
      (v128.store32_lane 0 (local.get $to) (i8x16.narrow_i16x8_u (local.get $left) (local.get $left)))
      (local.set $corner (local.get $up))
      (local.set $from (i32.add (local.get $from) (local.get $step)))
      (local.set $above (i32.add (local.get $above) (local.get $step)))
      (local.set $to (i32.add (local.get $to) (local.get $step)))
      (br_if $texel (i32.lt_u (local.get $to) (local.get $end))))))
