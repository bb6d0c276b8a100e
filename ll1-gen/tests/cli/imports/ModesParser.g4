parser grammar ModesParser;
options { tokenVocab = ModesLexer; }

lines : ((NAME | STRING) ('+' (NAME | STRING))* END)* ;

// "a +\n b\n\n'c\\'d' + e\n" => (lines "a" "+" "b" "\n" "'c\\'d'" "+" "e" "\n")
// "a\n+ b\n" => error
// warning: `QUOTE` has `more`
// warning: `OTHER` can match no text
// warning: `ESCAPE` has `more`
// warning: `TEXT` has `more`
