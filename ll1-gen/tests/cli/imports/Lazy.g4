// ANTLR ends a lazy loop at the first match that no preferred way can pass.
grammar Lazy;

items : (STRING | TAG | LINE | WORD)* ;

STRING : '"' (ESCAPE | .)*? '"' ;
TAG : '<' .*? '>' SUFFIX* ;
LINE : '#' .*? ('\n' | EOF) ;
WORD : [a-z]+ ;
COMMENT : '/*' .*? '*/' -> skip ;
REST : ';' ~'\n'* ('\n' | EOF) -> skip ;
SPACE : ' '+ -> skip ;
fragment ESCAPE : '\\"' ;
fragment SUFFIX : [0-9] ;

// "\"a\\\"b\" \"c\"" => (items "\"a\\\"b\"" "\"c\"")
// "<a>12 <b> /* */ x /**/" => (items "<a>12" "<b>" "x")
// "#a\nb ;c\n#d" => (items "#a\n" "b" "#d")
// "a ;b" => (items "a")
// "/* a" => error
