E501:
  title: There is no such paradigm
  text: >-
    A paradigm is `ode`, `compartment`, `hybrid` or `ibm`, and may name a method, as in
    `compartment:gillespie`. `modelc check SPEC` lists every method.
E502:
  title: This method cannot run a feature of the spec
  text: >-
    No approximation would keep the meaning: counts, for example, have nowhere to hold an
    individual's variables. The hint names the methods that can run the whole spec.
E503:
  title: The machines have too many combinations of states
  text: >-
    A count is kept for each combination of one state from every machine, so the numbers of states
    multiply. Merge states, or make a machine that only counts into a variable. MODELC_MAX_COMBINATIONS
    raises the limit.
A501:
  title: A time in a state runs as a chain of stages
  text: >-
    The ODE, Gillespie and tau methods have no clocks. A time that is not a gamma of whole shape
    becomes an Erlang chain with the same mean and the nearest spread that --stages allows.
    ibm:event keeps any law as it is.
A502:
  title: The step rounds a fixed time up
  text: >-
    Under steps, an individual leaves at the end of the step in which its time runs out. Choose a
    --step that divides the time, or use ibm:event.
A503:
  title: A time in a state follows the current states or place
  text: >-
    This `after` reads a state of another machine, or a value of the place, which can change during
    the stay. Counts do not remember the state or the place on entry, so the law changes with them.
    hybrid and ibm draw the time on entry. The compartment methods that take steps do remember the
    place, if this is the individual's only timer, it has no `when`, and nothing reads
    `time_in_state`.
A504:
  title: An amount tapers off
  text: >-
    A flow that stops dead when its state empties would stall an ODE solver, so it fades as the last
    of those eligible leave: over a thousandth of --step, or over one step under ode:rk4.
A505:
  title: A condition is read only at events and steps
  text: >-
    The moment at which this condition changes cannot be worked out ahead, so it is noticed at the
    next event or the next multiple of --step. A shorter step notices it sooner.
A506:
  title: on_stay runs once a step
  text: >-
    Continuous time has no turns in which to remain. Under ibm:event, `on_stay` runs at each
    multiple of --step, for those who are in the state then.
A507:
  title: Rates are held through each leap
  text: >-
    Tau-leaping makes many events at once, at the rates that held when the leap began. A leap is
    expected to change no count by more than about 0.5%. The error adds up: about 0.25% each time a
    count grows or falls e-fold. compartment:gillespie makes every event.
N501:
  title: A first count is rounded
  text: >-
    This method has whole individuals, so counts and shares are rounded by largest remainder, which
    keeps their total. ode and compartment:mean do not round.
N502:
  title: Drawn times are rounded up to whole steps
  text: >-
    An individual leaves at the end of the step in which its time runs out, which lengthens the mean
    stay by about half a step. A shorter --step adds less.
N503:
  title: Rows do not fall on steps
  text: >-
    `every` or `duration` is not a whole number of steps. A row shows the last step that ended by
    its time.
N504:
  title: An event or a dated move has a time outside the run
  text: >-
    It does not happen at a time before 0 or after `duration`. Check the date against `time.start`,
    and the unit of the time.
W501:
  title: A first count is rounded to nobody
  text: >-
    Less than one individual starts in a state, so nobody does, and an outbreak may never begin.
    Enlarge the population, give the state a count of its own, or use ode or compartment:mean.
E601:
  title: A rate is negative, infinite or not a number
  text: >-
    The message gives the values that the rate read. Bound it with `max(0, ...)`, or guard it with
    a `when`. 0/0 is 0 in a rate, but any other division by 0 is infinite.
E602:
  title: A proba is not between 0 and 1
  text: >-
    `proba` is the probability over one unit of time. A value that can pass 1, such as
    `beta * I / N`, is usually meant as a `rate`.
E603:
  title: Shares are out of range
  text: >-
    Each share lies between 0 and 1, and those of one `to` or one group add up to 1. Write `rest`
    for the last.
E604:
  title: A number of individuals is negative, infinite or not a number
  text: >-
    This applies to first counts, to an `amount`, and to the `count` of a production or an event.
    Look for a difference such as `size - seeds` that new parameter values have made negative.
E605:
  title: A time in a state cannot be used
  text: >-
    A time is not negative, and the shape and scale of its law are positive. A chain of stages
    cannot stand for a time of 0: write `proba: 1` to leave at once.
E606:
  title: A value is not a number
  text: >-
    An action, an event or a draw has no value to give. Look for 0/0, a logarithm or a root of a
    negative number, or a law with arguments out of its range.
E607:
  title: The population has passed its limit
  text: >-
    Usually births outrun deaths. Under hybrid, ibm and compartment:gillespie, --max-individuals
    sets the limit, and hybrid and ibm stop sooner if the memory is full. The other methods stop at 2^53, beyond which counts are no longer exact.
E608:
  title: Individuals keep moving while no time passes
  text: >-
    In continuous time, `proba: 1`, `after: 0` and events with only a `when` act at once, so a cycle
    of them never ends. Give one of them a rate or a delay, or use a method that takes steps.
E609:
  title: A rate that varies with time has no finite bound
  text: >-
    To time its events exactly, the rate is bounded over each step, and here the bound is infinite.
    Cap it with `min(..., LIMIT)`, shorten --step, or use a method that takes steps.
E610:
  title: The ODE solver has stalled
  text: >-
    No step is short enough to keep the error within the tolerance, or the run has passed the limit
    on steps that the message names. Use ode:stiff where rates differ widely, and ode:rk4 where a
    condition switches on and off without end.
E611:
  title: The fixed step is too long
  text: >-
    ode:rk4 is unstable once the fastest rate times the step nears 3, and a count has gone negative.
    Shorten --step, or use ode:tsit5, which chooses its own steps.
E612:
  title: Times in states need too many counts
  text: >-
    Counts are kept for each cohort or stage, and the timers of different machines multiply them.
    Lengthen --step, lower --stages, or use hybrid or ibm, which time each individual.
    MODELC_MAX_STAGES raises the limit, and MODELC_MAX_TRIPS that on the counts of travellers.
E613:
  title: The module was not built for a proba of 1
  text: >-
    Taking everyone at once needs code that a module has only if its values ask for it. `modelc run`
    adds it unasked. For a module from `modelc build`, build again and give the values with `-p`.
E620:
  title: A span or a setting is out of range
  text: >-
    The step, the time between rows, an event's period and the tolerances are positive and finite.
    MODELC_MAX_ROWS raises the limit on a run's rows and an event's repeats.
A508:
  title: Contacts take their mean-field value
  text: >-
    A method that keeps counts does not know who meets whom. It reads `neighbours(I)` as the mean
    degree times the share of the others who are in I, which leaves out the clustering of cases, and
    so usually spreads an infection faster and further. Nor can it let individuals act in turn on a
    lattice. hybrid and ibm keep the contacts.
N505:
  title: Some nodes start vacant
  text: >-
    The network has more nodes than there are individuals. The others have nobody on them, and so
    count for nothing, until newcomers take them.
E631:
  title: There are more individuals than cells or nodes
  text: >-
    A cell of a lattice, or a node of a network, holds at most one individual. Enlarge it, or start
    with fewer individuals.
E632:
  title: An initial node is not in the graph
  text: >-
    `nodes` in `initial` names a node that the graph lacks. The nodes of a generated graph, and the
    cells of a lattice, are numbered from 0.
E630:
  title: No network has these values
  text: >-
    A network has no self-loops or repeated edges, so a node has fewer contacts than there are nodes,
    and the degrees add up to an even number. MODELC_MAX_NODES, MODELC_MAX_EDGES and
    MODELC_MAX_LATTICE raise the limits on size.
E504:
  title: A value has no meaning over several places
  text: >-
    `stop` and the summaries see all places together, and so do rows for an outer level. Counts are
    added up there, but a parameter that differs from place to place is not, nor is a quantile.
    Write `all.places(animals)` for the sum of each place's value.
A509:
  title: Others go home from a trip
  text: >-
    A count does not say who is a visitor. When a trip ends, as many go home as came, picked at
    random among those there who could travel and share the states that never change, such as an
    age group. Places keep their sizes, but mix more than they would. hybrid and ibm:step are exact.
N506:
  title: The step biases the results
  text: >-
    A step holds its rates, and moves an individual at most once in each machine. Where a rate times the step
    is not small, stays are longer and outbreaks slower than in continuous time. The message compares the two
    mean courses or, for a model with events, timers or contacts, says what the step does to its fastest rate.
    Use the --step of the hint, with --every to keep the rows, or a method in continuous time. If the model was
    made or fitted for this step, switch the note off.
N601:
  title: This will take very long
  text: >-
    At the pace of the last few seconds, more than two minutes are left. The run goes on until you stop it with
    Ctrl-C. The usual causes are a tiny --step, a huge rate in a method that follows every event, a large
    population of individuals, and many runs. An outbreak runs faster once it wanes, so it may end sooner.
W502:
  title: Dated moves were capped
  text: >-
    With `shortfall: cap`, a row that moves more individuals than are present moves those that there
    are, and the run goes on. After the runs, this warning names the rows that fell short in any of
    them; in a sweep or on a cluster, in the first runs in which one did. Without `cap`, such a row
    is an error.
E640:
  title: The place to run is not known
  text: >-
    --only takes the id of a place of any level. Where two levels use the same id, write `LEVEL=ID`.
E641:
  title: A dated move takes more than are present
  text: >-
    All moves of a step start from the same counts, so those who arrive in it cannot leave in it.
    Correct the row, shorten the step, or add `shortfall: cap`.
E642:
  title: A destination's weight is not valid
  text: >-
    Destinations are picked in proportion to their weights, which are finite and not negative.
A801:
  title: Machines take turns, and not individuals
  text: >-
    Under `turns: individuals`, as in EMULSION's `IBM`, each individual sees what those before it
    set in the same step. An `amount` picks among all who are eligible at one moment, so in a model
    that has one, everyone decides on the values from before each machine's transitions, and on
    the statistics from the start of the step.
