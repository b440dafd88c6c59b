E801:
  title: A part of EMULSION's format is not supported
  text: >-
    modelc reads the files of EMULSION 1.0 to 1.2 but for these things, which it refuses since
    leaving them out would give other results.
    In `levels`: any beyond individuals, populations and one metapopulation; a level that
    `contains` none or several; a collection as a `default_prototype`; `min`, `max`, `ptp`, a
    median or a percentile over more than 200 populations.
    In `processes`: a machine that has two turns in a step.
    In the machine of a population: `productions`, `autoremove`, `clone` and `produce_offspring`;
    setting `_time_entered_…`; and, at the outermost level, `set_upper_var` and
    `record_change`.
    In the machine of individuals: an `amount`, or a compartment's `set_var`, in over 64 groups;
    and, except under `IBM`, `increase` or `decrease` at a rate that reads the same variable.
    In expressions: `==` and `!=`, but for one `==` in the `cond` or `escape` out of a state with a
    `duration`; `a if b else c`, dates, units and named arguments; `simu_id`, `agent_id`, `agid`,
    `oo` or a machine's name as a number; `population` in an individual's expression or a
    parameter; `random_multinomial`, `binomial`, `gamma`, `beta`, and any other function of sympy
    or numpy that the page "From EMULSION" does not list; and a random draw as an argument that
    is needed twice, as in `PROPORTION`, `sign`, `sinh`, a weight or the number of a state.
    In `prototypes`: a list as a value; `serial`; `next_state` or `previous_state` for a new
    individual; a collection whose rows take turns, other than in `initial_conditions`; and
    `random_noreplace` among over 60 rows.
    In `initial_conditions`: probabilities of populations that add up to less than 1.
    In `input_data`: a table of over 300 rows whose `key_variables` change during a run.
    In `outputs`: a `type` other than `csv`.
    In the dialect of 1.0 and 1.1: separate initial amounts for each machine, or one for two states
    of a machine; a random amount beside a `total`; and a machine listed under the individuals, or
    after a grouping, when the population lists groupings.
    Anywhere: a section at a level that cannot have it, and a key that EMULSION does not read,
    which is most often a slip.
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
    Nothing reads this key of a prototype, a parameter of the same name hides this variable or
    this column of a table, or an earlier state is already the `default`. EMULSION says nothing in
    these cases, and modelc gives the same results.
W804:
  title: A rate, a probability or an amount may be negative
  text: >-
    EMULSION takes a negative one for 0, and says nothing. modelc does the same. So logistic births,
    `r * (1 - total_herd / K)`, stop above `K`, and nobody dies of the excess. The warning comes
    from the formula and the file's parameters, before any run, so it may never happen. Write
    `MAX(0, …)` to say that it is meant.
W805:
  title: A rate tests a state that its grouping leaves out
  text: >-
    Under `hybrid`, EMULSION works out a rate once for a group, and `is_X` is 0 there unless the
    machine of `X` is in the grouping. modelc tests each individual, which is what the formula
    says, so the results differ. Add that machine to the grouping, and they agree.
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
