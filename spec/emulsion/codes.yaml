E801:
  title: A part of EMULSION's format is not supported
  text: >-
    modelc reads the files of EMULSION 1.0 to 1.2 but for a few things, which it refuses since
    leaving them out would give other results. They are: levels beyond individuals, populations
    and one metapopulation; populations that are produced or removed during a run; a machine
    that has two turns in a step; lists as values; medians and percentiles over populations;
    `simu_id` and `agent_id` in expressions; collections that take turns, other than in
    `initial_conditions`; and outputs to a database. A key that EMULSION's manual does not have is
    refused too, since it is most often a slip.
E802:
  title: The model needs a Python add-on
  text: >-
    An EMULSION model may name a file of Python that holds some of its processes, actions and
    statevars. modelc never imports it, so that a stranger's model is safe to run. Take those parts
    out, run `modelc convert`, and write them in modelc's language, where movements, events,
    actions and tables do the work of most add-ons.
W801:
  title: A state machine never acts
  text: >-
    In an EMULSION file, only the machines listed under `processes` act. Individuals have a state in
    this one, but its transitions and productions never happen.
W802:
  title: An action that only writes text is left out
  text: >-
    `message` and `log_vars` change nothing in a run, and compiled code does not print. The results
    are the same without them. To follow individuals, `--events FILE` lists each change of state.
W803:
  title: A value has no effect
  text: >-
    Nothing reads this key of a prototype, or a parameter of the same name hides this variable or
    this column of a table. EMULSION says nothing in either case, and modelc gives the same results.
W810:
  title: A key is given twice
  text: >-
    EMULSION uses the last value of a key that is given twice, and says nothing. modelc uses the
    last too. Delete the other, since a reader may take it for the one that counts.
W811:
  title: A `total` has no effect
  text: >-
    In the initial conditions of EMULSION 1.0 and 1.1, what is left of the `total` goes to the
    states that have no `amount`. Here each state has one, so their sum is the population's size.
