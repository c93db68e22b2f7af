"""The same programs in vcgen's language, in Boogie and in WhyML. Each workload gives a text for each."""


def loops(count, wrong=()):
    """Array loops with quantified invariants. No two are alike, even up to names."""
    acl, bpl, mlw = [], [], ["use int.Int\nuse array.Array\nuse ref.Ref\n"]
    for p in range(count):
        scale, offset, slip = p % 7 + 2, p + 1, " + 1" * (p in wrong)
        acl.append(f"""proc fill{p}(a[]: &int, n: int)
  requires 0 <= n && n <= len(a)
  ensures forall k in 1..n :: a[k] == {scale} * k + {offset}
  ensures forall k in n + 1..len(a) :: a[k] == old(a[k])
{{
  var i = 1;
  while i <= n
    invariant 1 <= i && i <= n + 1
    invariant forall k in 1..i - 1 :: a[k] == {scale} * k + {offset}
    invariant forall k in i..len(a) :: a[k] == old(a[k])
    variant n - i
  {{
    a[i] := {scale} * i + {offset}{slip};
    i := i + 1
  }}
}}
""")
        bpl.append(f"""procedure fill{p}(b: [int]int, len: int, n: int) returns (a: [int]int)
  requires 0 <= n && n <= len;
  ensures (forall k: int :: 1 <= k && k <= n ==> a[k] == {scale} * k + {offset});
  ensures (forall k: int :: n + 1 <= k && k <= len ==> a[k] == b[k]);
{{
  var i, v: int;
  a := b; i := 1;
  while (i <= n)
    invariant 1 <= i && i <= n + 1;
    invariant (forall k: int :: 1 <= k && k <= i - 1 ==> a[k] == {scale} * k + {offset});
    invariant (forall k: int :: i <= k && k <= len ==> a[k] == b[k]);
  {{
    v := n - i;
    assert 1 <= i && i <= len;
    a[i] := {scale} * i + {offset}; i := i + 1;
    assert 0 <= v && n - i < v;
  }}
}}
""")
        mlw.append(f"""let fill{p} (a: array int) (n: int)
  requires {{ 0 <= n <= length a }}
  ensures {{ forall k. 0 <= k < n -> a[k] = {scale} * k + {offset} }}
  ensures {{ forall k. n <= k < length a -> a[k] = (old a)[k] }}
= let i = ref 0 in
  while !i < n do
    invariant {{ 0 <= !i <= n }}
    invariant {{ forall k. 0 <= k < !i -> a[k] = {scale} * k + {offset} }}
    invariant {{ forall k. !i <= k < length a -> a[k] = (old a)[k] }}
    variant {{ n - !i }}
    a[!i] <- {scale} * !i + {offset}; i := !i + 1
  done
""")
    return {"acl": "".join(acl), "bpl": "".join(bpl), "mlw": "".join(mlw)}


def branches(count):
    """One body of `if`s in sequence, with an assertion after each."""
    steps = [(f"y > {n}", f"{n} <= x && x <= {2 * n}") for n in range(1, count + 1)]
    acl = "".join(f"  if {test} {{ x := x + 1 }} else {{ x := x + 2 }}\n  assert {claim};\n" for test, claim in steps)
    bpl = "".join(f"  if ({test}) {{ x := x + 1; }} else {{ x := x + 2; }}\n  assert {claim};\n" for test, claim in steps)
    mlw = "".join(f"  if {test} then x := !x + 1 else x := !x + 2;\n  assert {{ {claim.replace('x', '!x')} }};\n" for test, claim in steps)
    return {
        "acl": f"proc chain(y: int, x: out int) {{\n  x := 0;\n{acl}}}\n",
        "bpl": f"procedure chain(y: int) returns (x: int) {{\n  x := 0;\n{bpl}}}\n",
        "mlw": f"use int.Int\nuse ref.Ref\nlet chain (y: int) = let x = ref 0 in\n{mlw}  !x\n",
    }


def partitions(count):
    """Each as a list that gives every name the first name of its block."""
    found = [[]]
    for name in range(count):
        found = [known + [first] for known in found for first in sorted(set(known)) + [name]]
    return found


def references(count, peers=True):
    """Each reference is raised by one. The peers get one procedure for each way in which they overlap."""
    names = [f"x{n}" for n in range(count)]
    texts = {
        "acl": f"proc raise({', '.join(f'{x}: &int' for x in names)})\n"
        + "".join(f"  ensures {x} > old({x})\n" for x in names)
        + "{\n" + "".join(f"  {x} := {x} + 1;\n" for x in names) + "}\n| otherwise same\n",
        "bpl": "".join(f"var {x}: int;\n" for x in names),
        "mlw": "use int.Int\nuse ref.Ref\n",
    }
    for p, firsts in enumerate(partitions(count) if peers else []):
        used = [names[first] for first in firsts]
        cells = sorted(set(used))
        texts["bpl"] += f"procedure raise{p}() modifies {', '.join(cells)};\n" + "".join(f"  ensures {x} > old({x});\n" for x in used)
        texts["bpl"] += "{ " + " ".join(f"{x} := {x} + 1;" for x in used) + " }\n"
        texts["mlw"] += f"let raise{p} ({' '.join(cells)}: ref int)\n" + "".join(f"  ensures {{ !{x} > old !{x} }}\n" for x in used)
        texts["mlw"] += "= " + "; ".join(f"{x} := !{x} + 1" for x in used) + "\n"
    return texts
