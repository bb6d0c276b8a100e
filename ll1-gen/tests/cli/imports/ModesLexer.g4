lexer grammar ModesLexer;

NAME : [a-z]+ -> mode(AFTER_NAME) ;
PLUS : '+' ;
QUOTE : '\'' -> more, pushMode(IN_STRING) ;
BLANK : [ \n] -> skip ;

mode AFTER_NAME;
END : '\n' -> mode(DEFAULT_MODE) ;
OTHER : -> mode(DEFAULT_MODE), skip ;

mode IN_STRING;
STRING : '\'' -> popMode ;
ESCAPE : '\\' . -> more ;
TEXT : . -> more ;
