grammar Mark;

s : MARK 'a' EOF ;

MARK : '\uFEFF' ;

// "\ufeffa" => (s "a")
// warning: a leading byte-order mark is skipped, so here
