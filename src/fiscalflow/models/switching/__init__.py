"""The Markov-switching regression, by multi-move Gibbs sampling."""
