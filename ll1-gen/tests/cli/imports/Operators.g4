// An earlier alternative binds tighter.
grammar Operators;

e : e '[' e ']'
  | e '!'
  | '-' e
  | <assoc=right> e '^' e
  | e op=('*' | '/') e
  | e '+' e
  | 'not' e
  | <assoc=right> e '?' e ':' e
  | N
  ;

N : [0-9]+ ;
WS : ' ' -> skip ;

// "1+2*3+4" => (e (e (e "1") "+" (e (e "2") "*" (e "3"))) "+" (e "4"))
// "1^2^3" => (e (e "1") "^" (e (e "2") "^" (e "3")))
// "-1![2]^3" => (e (e "-" (e (e (e "1") "!") "[" (e "2") "]")) "^" (e "3"))
// "1 * not 2 + 3" => (e (e "1") "*" (e "not" (e (e "2") "+" (e "3"))))
// "1?2:3?4:5" => (e (e "1") "?" (e "2") ":" (e (e "3") "?" (e "4") ":" (e "5")))
// "1+" => error
