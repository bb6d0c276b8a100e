grammar Case;
options { caseInsensitive = true; }

items : ('select' | name | HEX | BYTES)* ;
name : NAME ;

HEX : '0x' [0-9a-f]+ ;
BYTES options { caseInsensitive = false; } : 'b\'' ~[a-z']* '\'' ;
NAME : 'a'..'z'+ ;
SPACE : ' ' -> skip ;

// "SeLect Abc 0XfF b'A'" => (items "SeLect" (name "Abc") "0XfF" "b'A'")
// "B'A'" => error
