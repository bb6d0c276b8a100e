grammar Recursion;

items : (BLOCK | LONG | PATH)* ;

BLOCK : '{' (BLOCK | ~[{}])* '}' ;
LONG : '[' LEVEL ']' ;
PATH : [a-z] ('.' PATH)? ;
BLANK : (' ' | COMMENT) -> skip ;
fragment COMMENT : '(*' (COMMENT | .)*? '*)' ;
fragment LEVEL : '=' LEVEL '=' | '[' .*? ']' ;

// "{{{{{{{{{{{a}}}}}}}}}}{}} (* (* *) *) {}" => (items "{{{{{{{{{{{a}}}}}}}}}}{}}" "{}")
// "[==[ ]] ]=] ]==] [[]]" => (items "[==[ ]] ]=] ]==]" "[[]]")
// "a.b.c.d.e.f.g.h.i.j.k" => (items "a.b.c.d.e.f.g.h.i.j.k")
// "{{}" => error
// warning: `LONG` can nest without end
