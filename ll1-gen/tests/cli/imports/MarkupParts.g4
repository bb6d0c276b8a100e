parser grammar MarkupParts;

tag : '<' NAME attribute* '>' ;
attribute : NAME '=' value ;
value : STRING ;
