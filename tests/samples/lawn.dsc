belief network "lawn"
properties { type colour = string, "How it is drawn"; }
node rain { name : "Rain"; type : discrete [ 2 ] = { "no", "yes" }; position : (1, 2); }
node sprinkler { type : discrete[2] = { "", "" }; }
node grass { type : discrete [ 3 ] = { "dry", "damp", "wet" }; }
probability ( rain ) { 0.8, 0.2; }
probability ( sprinkler ) { 0.6, 0.4; }
probability ( grass | rain, sprinkler ) {
  (1, 1) : 0, 0.1, 0.9;
  default : 0.1, 0.6, 0.3;
  (0, 0) : 1, 0, 0;  // dry
  (0, 1) : 0.2, 0.5, 0.3;
}
