E701:
  title: The spec cannot be found or read
  text: |
    Give the path of a YAML file, from the folder that you are working in, or the name of a
    library model, without `.yaml`. `modelc models` lists the library. Put quotes around a path
    that has spaces.
E702:
  title: An unknown name
  text: |
    A parameter, a scenario, a level or a code was asked for that does not exist. modelc never ignores
    such a name, because the results would look as if it had been applied. Capitals matter.

    A parameter that varies by state has one name for each state: `-p susceptibility.child=0.5`.
E703:
  title: A decimal comma
  text: |
    Write numbers with a decimal point: `0.5`, not `0,5`. Write `10000` and not `10,000`, which
    could be ten. Fractions and exponents work too: `1/7`, `1e-3`.
E704:
  title: A value that cannot be used
  text: |
    The numbers of runs, threads and stages are whole and at least 1. The seed is whole, from 0
    to 2^64 - 1. Tolerances are above 0. A parameter is a finite number or an expression.

    The step, the duration and the time between rows are numbers in the model's unit, or have
    their own: `--step '6 hours'`, `--duration '2 years'`. The units are seconds, minutes, hours,
    days, weeks, months and years. A year is 365.25 days, and a month is a twelfth of it.
E705:
  title: A generated module cannot take this value
  text: |
    A module that `modelc build` wrote can change a parameter from one number to another. An
    expression, or a number in place of a parameter that depends on the counts or the time, needs
    other code. Give the value to `modelc build` with `-p`, or use `modelc run`, which builds what
    it needs.
E706:
  title: The results do not fit in memory
  text: |
    modelc holds at most 4 GB of results at once: 8 bytes for each column, row and run. Python's
    `run` holds every run, unless it has an `output`.
    `modelc run` writes them as they come, so only a single run has to fit.

    Record fewer rows with `every`, or raise the limit: set the environment variable
    MODELC_MAX_GB to a number of gigabytes.
E707:
  title: A file cannot be written
  text: |
    Its folder must exist, and you must be allowed to write there. On Windows, a file that is open
    in a spreadsheet cannot be replaced. The name must suit the contents: `.csv`, `.parquet` or
    `.nc` for `-o`; `.csv` for `--summary`;
    `.png`, `.svg` or `.pdf` for `--plot` and `--picture`; `.gif` for `--animate`;
    `.py` for `modelc build`; `.svg`, `.png`, `.dot` or `.mmd` for a diagram; `.html` for a report.

    modelc never writes results over the spec or its tables, and `modelc new` replaces nothing.
    When writing fails, an older file of the same name is left whole.
E708:
  title: An optional library is missing
  text: |
    Plots need the `plot` extra (matplotlib), diagrams as SVG or PNG the `diagram` extra (pygraphviz,
    which brings Graphviz with it), data frames the `frames` extra (pandas and xarray), Parquet files
    the `parquet` extra (pyarrow), NetCDF files the `netcdf` extra (h5netcdf), a cluster the `cluster`
    extra (distributed), and a graph from Python the `networks` extra (networkx). In the folder that
    modelc was installed from, `pip install ".[all]"` adds them all.
E709:
  title: A file changed while it was in use
  text: |
    The spec or one of its tables was saved while modelc was reading it, or a table that the spec
    names by an absolute path has changed since the model was loaded. modelc stops rather than mix
    the old and the new. Run the command again or, in Python, load the model again.
E770:
  title: The parameter sets cannot share a table
  text: |
    All the sets of a study give rows for the same times, places and columns. A set that changes
    one of those, through a parameter that `time` or `levels` reads, needs a run of its own.
E771:
  title: The cluster cannot do the work
  text: |
    The scheduler did not answer or was lost, or its workers lack memory or do not have the modelc
    that this computer has. `dask scheduler` prints its address when it starts. Each worker needs the
    same version of modelc, numba and numpy, since results depend on them, and memory for one run on
    each of its threads. See docs/clusters.md.
E760:
  title: Unfinished work is in the way, or cannot be resumed
  text: |
    Until `FILE` is whole, the finished runs are in the folder `FILE.unfinished`. The same command
    with `--resume` goes on from them. Without `--resume`, modelc refuses rather than lose them:
    delete the folder to start afresh, or choose another name for the results.

    Resuming needs the same spec, tables, method, parameters, seed, number of runs and versions, or
    the file would mix two studies. The threads and the cluster may differ.
A760:
  title: The quantiles are approximate
  text: |
    `--keep statistics` gives exact quantiles while one parameter set's runs fit in 200 MB. Beyond
    that it keeps a thinned, sorted sample of all the runs (Munro and Paterson's method). The message
    bounds the error in rank: at 0.1%, the median lies between the true 49.9% and 50.1% quantiles.
    Means are always exact. For exact quantiles, record fewer rows with `--every`, or keep the rows.
E761:
  title: Another modelc is writing this file
  text: |
    Two commands cannot write one file. Wait for the other to end, or choose another name. A command
    that has been killed holds nothing, and `--resume` goes on from where it was.
E762:
  title: These stored results cannot be read
  text: |
    `modelc.read` opens a `.csv`, `.parquet` or `.nc` file that `-o` wrote, as it was written. A CSV
    needs its `FILE.json` beside it, and is refused once it has been edited or saved again from a
    spreadsheet. A file in a newer format needs a newer modelc. pandas and xarray open any of them.
E763:
  title: This was not kept
  text: |
    `keep` says what a file holds. With `rows` a result has every column and summary of each run.
    With `summaries` it has only `result.summary`, and with `statistics` only `result.statistics`.
E740:
  title: The equations cannot be written
  text: |
    `modelc equations` writes ordinary differential equations, and this part of the model has none
    that it can write: a `proba` of 1, which moves everyone at once, a count of those whom a second
    machine removes, or a system that is too large. `modelc run` may still run the model.
E741:
  title: These cannot be the infected states
  text: |
    `--infected` takes living states of one machine, such as `E,I`. List every state in which an
    individual carries the infection, whether it is contagious yet or not.
E750:
  title: This design cannot be run
  text: |
    For a grid, `--vary` takes a list such as `beta=0.1,0.2`, or LOW:HIGH:COUNT such as
    `beta=0.1:0.9:9`. For `--lhs`, `--sobol` and `--sensitivity` it takes LOW:HIGH. A range may end
    in `:log` for a log scale, or `:whole` for whole numbers. A sweep has one design, which may be
    crossed with scenarios. The size of a Sobol sample is a power of 2.
E751:
  title: These parameter sets cannot be used
  text: |
    A table of sets has a column for each parameter, a row for each set, and a number in every
    cell. It may have a column `name`, in which each set has a name of its own.
E752:
  title: Too many parameter sets
  text: |
    A sweep has at most a million sets, unless MODELC_MAX_SETS says otherwise. A grid multiplies the
    numbers of values, so it soon grows past that.
    With more than three parameters, `--lhs 1000` covers the same ranges for far less.
W750:
  title: A value replaces a scenario's own
  text: |
    As in `modelc run`, a value that you fix with `-p` wins over a scenario's, and so does one that
    you vary. The scenario keeps its other values. If it has none, it is the same as the baseline.
E720:
  title: This graph cannot be used
  text: |
    `network` takes an undirected networkx graph with at least one node. Its nodes become text
    labels, which must differ: `1` and `"1"` do not. A `weight` is a finite number, 0 or more.
E721:
  title: There are no such events or pictures
  text: |
    Events are kept only on request: `--events FILE` or `events=True`. A picture or an animation
    needs a spec with `contacts`, the paradigm `ibm` or `hybrid`, a run that was made, and a time
    within it.
E730:
  title: These cannot be compared
  text: |
    `modelc compare` needs at least two sides: paradigms, specs or CSV files. Each pair must share
    the name of a state, and a time after the start. `--every` and `--duration` give specs the
    same times.
E731:
  title: These results cannot be read
  text: |
    A file of results has a column `time` (or `step`, for a number of steps) and a column for each
    state, named as in the spec. With several runs it has a column `run`, and with several places
    a column named after their level. Every run has the same times, but may stop early.
    What `modelc run -o` writes has this form, and so has EMULSION's `counts.csv`.
E732:
  title: The population cannot be enlarged
  text: |
    To learn whether a difference comes from the population's size, `modelc compare` runs a larger
    one. A network that is read from a table, has named first cases, or has a degree that grows with
    the population has no larger counterpart. That experiment is then listed as not tried.
W731:
  title: The comparison sees only part of the results
  text: |
    Two sides are compared on the states and the times that both have, and with the runs that they
    have. A verdict of "the same" says nothing of the rest, and little if the runs are few.
