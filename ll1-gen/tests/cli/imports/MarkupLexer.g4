lexer grammar MarkupLexer;
tokens { STRING }

OPEN : '<' -> pushMode(TAG) ;
TEXT : ~'<'+ ;

mode TAG;
CLOSE : '>' -> mode(DEFAULT_MODE) ;
EQUALS : '=' ;
NAME : ('a'..'z')+ ;
SINGLE : '\'' ~[']* '\'' -> type(STRING) ;
DOUBLE : '"' ~["]* '"' -> type(STRING) ;
SPACE : ' ' -> skip ;
