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

  ;; Two rows of RGBA into one of half the width. With $inLight, colours that differ enough for it to show are then
  ;; averaged again in linear light, one at a time.
  (func (export "halve") (param $top i32) (param $bottom i32) (param $to i32) (param $end i32) (param $inLight i32)
    (local $a v128) (local $b v128) (local $c v128) (local $d v128) (local $above v128) (local $below v128)
    (local $least v128) (local $again i32) (local $lane i32) (local $from i32)
    (loop $fourTexels
      (local.set $a (i8x16.shuffle 0 1 2 3 8 9 10 11 16 17 18 19 24 25 26 27 (v128.load (local.get $top)) (v128.load offset=16 (local.get $top))))
      (local.set $b (i8x16.shuffle 4 5 6 7 12 13 14 15 20 21 22 23 28 29 30 31 (v128.load (local.get $top)) (v128.load offset=16 (local.get $top))))
      (local.set $c (i8x16.shuffle 0 1 2 3 8 9 10 11 16 17 18 19 24 25 26 27 (v128.load (local.get $bottom)) (v128.load offset=16 (local.get $bottom))))
      (local.set $d (i8x16.shuffle 4 5 6 7 12 13 14 15 20 21 22 23 28 29 30 31 (v128.load (local.get $bottom)) (v128.load offset=16 (local.get $bottom))))
      (local.set $above (i8x16.avgr_u (local.get $a) (local.get $b)))
      (local.set $below (i8x16.avgr_u (local.get $c) (local.get $d)))
      ;; Each average rounds up. Where that happened twice, it was once too often.
      (v128.store (local.get $to)
        (i8x16.sub
          (i8x16.avgr_u (local.get $above) (local.get $below))
          (v128.and
            (v128.or (v128.xor (local.get $a) (local.get $b)) (v128.xor (local.get $c) (local.get $d)))
            (v128.and (v128.xor (local.get $above) (local.get $below)) (v128.const i8x16 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1)))))

      (if (local.get $inLight)
        (then
          ;; Within a spread of 7 + least / 16, the two means are under half a step apart. Alpha is never done again.
          (local.set $least (i8x16.min_u (i8x16.min_u (local.get $a) (local.get $b)) (i8x16.min_u (local.get $c) (local.get $d))))
          (local.set $again
            (i8x16.bitmask
              (i8x16.add_sat_u
                (i8x16.sub_sat_u
                  (i8x16.max_u (i8x16.max_u (local.get $a) (local.get $b)) (i8x16.max_u (local.get $c) (local.get $d)))
                  (i8x16.add_sat_u (local.get $least) (i8x16.shr_u (local.get $least) (i32.const 4))))
                (i8x16.splat (i32.const 120)))))
          (local.set $again (i32.and (local.get $again) (i32.const 0x7777)))
          (loop $channel
            (if (local.get $again)
              (then
                (local.set $lane (i32.ctz (local.get $again)))
                (local.set $from (i32.add (local.get $lane) (i32.and (local.get $lane) (i32.const 12))))
                (i32.store8 (i32.add (local.get $to) (local.get $lane))
                  (i32.load8_u offset=512
                    (i32.shr_u
                      (i32.add
                        (i32.add
                          (i32.add
                            (i32.load16_u (i32.shl (i32.load8_u (i32.add (local.get $top) (local.get $from))) (i32.const 1)))
                            (i32.load16_u (i32.shl (i32.load8_u offset=4 (i32.add (local.get $top) (local.get $from))) (i32.const 1))))
                          (i32.add
                            (i32.load16_u (i32.shl (i32.load8_u (i32.add (local.get $bottom) (local.get $from))) (i32.const 1)))
                            (i32.load16_u (i32.shl (i32.load8_u offset=4 (i32.add (local.get $bottom) (local.get $from))) (i32.const 1)))))
                        (i32.const 2))
                      (i32.const 2))))
                (local.set $again (i32.and (local.get $again) (i32.sub (local.get $again) (i32.const 1))))
                (br $channel))))))

      (local.set $top (i32.add (local.get $top) (i32.const 32)))
      (local.set $bottom (i32.add (local.get $bottom) (i32.const 32)))
      (local.set $to (i32.add (local.get $to) (i32.const 16)))
      (br_if $fourTexels (i32.lt_u (local.get $to) (local.get $end)))))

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
