// A grammar in three files, with modes and `type`.
parser grammar MarkupParser;
options { tokenVocab = MarkupLexer; }
import MarkupParts;

page : (TEXT | tag)* EOF ;
value : STRING | NAME ;

// "a <b c='d' e=\"f\" g=h>i" => (page "a " (tag "<" "b" (attribute "c" "=" (value "'d'")) (attribute "e" "=" (value "\"f\"")) (attribute "g" "=" (value "h")) ">") "i")
// "<b =>" => error
