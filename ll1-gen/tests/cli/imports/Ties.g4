// The earlier token wins a tie, but the literals of rules come before all.
grammar Ties;

items : (word | early | late | 'own' | sign)* EOF ;
word : WORD ;
early : EARLY ;
late : LATE ;
sign : '+' | SECOND_PLUS SECOND_PLUS ;

EARLY : 'early' ;
WORD : [a-z]+ ;
LATE : 'late' ;
PLUS : '+' ;
SECOND_PLUS : [+] ;
WS : [ ]* -> channel(HIDDEN) ;

// "early late own +" => (items (early "early") (word "late") "own" (sign "+"))
