// Puts each pixel's list in order, nearest first, by a bottom-up merge sort that needs no memory of its own.
@bind(pass) var<storage, read_write> heads: array<u32>;
@bind(pass) var<storage, read_write> fragments: array<ListedFragment>;
@bind(pass) var<uniform> corner: vec4u;

fn contentHash(index: u32) -> u32 {
  let fragment = fragments[index];
  let color = bitcast<vec3u>(vec3f(fragment.red, fragment.green, fragment.blue));
  let rest = vec3u(fragment.passesRedGreen, fragment.passesBlueAndBlur, fragment.samplesAndShift);
  return dot(color, vec3u(0x9e3779b1u, 0x85ebca6bu, 0xc2b2ae35u)) ^ dot(rest, vec3u(0x27d4eb2fu, 0x165667b1u, 0x2c1b3c6du));
}

// A GPU appends in no fixed order, so equal depths are settled by content, and every run gives the same picture.
fn comesFirst(a: u32, b: u32) -> bool {
  let lead = fragments[a].depth - fragments[b].depth;
  if (lead != 0.0) {
    return lead > 0.0;
  }
  return contentHash(a) <= contentHash(b);
}

// The last fragment of the sorted run that begins at `start`.
fn endOfRun(start: u32) -> u32 {
  var last = start;
  for (var next = fragments[last].next; next != 0u && comesFirst(last, next); next = fragments[last].next) {
    last = next;
  }
  return last;
}

// Ends the run that begins at `start`, and returns what followed it.
fn cutRun(start: u32) -> u32 {
  if (start == 0u) {
    return 0u;
  }
  let last = endOfRun(start);
  let rest = fragments[last].next;
  fragments[last].next = 0u;
  return rest;
}

@compute @workgroup_size(8, 8)
fn computeMain(@builtin(global_invocation_id) id: vec3u) {
  let pixel = corner.xy + id.xy;
  if (any(pixel >= corner.zw)) {
    return;
  }
  var head = heads[headIndex(pixel)];
  if (head == 0u || fragments[endOfRun(head)].next == 0u) {
    return;
  }
  // Each round merges the runs in pairs, until one is left.
  for (var merges = 2u; merges > 1u;) {
    merges = 0u;
    var rest = head;
    var tail = 0u;
    while (rest != 0u) {
      var a = rest;
      var b = cutRun(a);
      rest = cutRun(b);
      merges++;
      while (a != 0u || b != 0u) {
        let fromA = b == 0u || (a != 0u && comesFirst(a, b));
        let taken = select(b, a, fromA);
        let next = fragments[taken].next;
        a = select(a, next, fromA);
        b = select(next, b, fromA);
        if (tail == 0u) {
          head = taken;
        } else {
          fragments[tail].next = taken;
        }
        tail = taken;
      }
    }
  }
  heads[headIndex(pixel)] = head;
}
