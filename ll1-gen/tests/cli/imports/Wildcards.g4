grammar Wildcards;

line : 'any' . ~(';' | N)* ';' ;
N : [0-9] ;
SIGN : [\-+\]\u{1F600}] ;

// "any;-any😀;" => (line "any" ";" "-" "any" "😀" ";")
// "any1-1;" => error
