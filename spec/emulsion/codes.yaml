E801:
  title: A part of EMULSION's format is not supported yet
  text: >-
    modelc reads files of EMULSION 1.2 that have one population of individuals. It reads
    `model_name`, `model_info`, `time_info`, `levels`, `processes`, `grouping` and `parameters`;
    states with `name`, `desc`, `fillcolor`, `default` and `autoremove`; transitions by `rate` or
    `proba`, and productions by `rate` with a `prototype`, both with `cond`; prototypes that give
    each machine a state, `default` or `random`; initial conditions by `amount`; and the `period`
    and `extra_vars` of outputs. An expression may hold arithmetic, `<`, `<=`, `>`, `>=`,
    parameters, `total_STATE`, `total_LEVEL`, `is_STATE`, `time`, `pi`, `exp`, `log`, `sqrt`, `sin`,
    `cos`, `tan`, `floor`, `ceiling`, `Abs`, `Min` and `Max`. Anything else is refused, since
    leaving it out would give other results than EMULSION's.
E802:
  title: The model needs a Python add-on
  text: >-
    An EMULSION model may name a file of Python that holds some of its processes. modelc never
    imports it, so that a stranger's model is safe to run. Write the model in modelc's language,
    where events, actions and tables do the work of most add-ons.
W801:
  title: A state machine never acts
  text: >-
    In an EMULSION file, only the machines listed under `processes` act. Individuals have a state in
    this one, but its transitions and productions never happen.
