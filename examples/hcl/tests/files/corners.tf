empty {}
labels plain "quoted" "" {
}
for in if {
  for = else
  endif-2 = größe
}
numbers   = [0, -1, 1.5, 1e3, 2.5E-3, - 4, 1 - -2]
operators = !a || b && c == d + e * -f / 2 % 3 != g >= h
chain     = a ? b ? 1 : 2 : c ? 3 : 4
steps     = a.b[0].1.2[*].c["d"].*.e.*.f[*][g]
calls     = [f(), g(1,), max(xs...), provider::time::parse("now")]
keys      = { a : 1, (b) = 2, "c${d}" = 3, 4 = 5, true = 6, format = 7,

  e = 8
}
groups    = { /* by role */ for user in users : user.role => user.name... }
escapes   = "\n\r\t\"\\ \u00e9 \U0001F600 $${a} %%{b} $ % $$ {}"
nested    = "a ${"b ${ { c = "}" }.c }"} ${~ d ~} %{~ for k, v in m ~}${k}%{~ endfor ~}"
lines     = "${
  a +
  b
}"
nothing = <<NONE
NONE
blank = <<END

END
near = <<END
ENDING
 x END
${a}END \n
${<<INNER
END
INNER
}
END
listed = [<<A
a
A
, 2]
last = true
