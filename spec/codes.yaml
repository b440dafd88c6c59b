E101:
  title: A file cannot be read
  text: >-
    The spec, or a table that it names, does not exist or cannot be opened. The path of a table is
    relative to the spec's folder, whatever the working folder.
E102:
  title: The file is not text
  text: >-
    Specs and tables are text, in UTF-8, UTF-16 or a Windows code page. A table may also be an .xlsx
    workbook with no password. From any other spreadsheet, save it as .xlsx or CSV.
E103:
  title: The file is not YAML
  text: >-
    Nothing more can be checked until this is mended. The usual causes are a line indented by a tab,
    items that do not line up, a bracket or a quote left open, and `: ` inside text with no quotes.
E104:
  title: Something is given twice
  text: >-
    A key comes twice in one mapping, or a state twice in one list. Other YAML readers silently keep
    the last. Remove or rename one.
E105:
  title: A YAML tag is not allowed
  text: >-
    A spec holds only text, lists and mappings, so that one from a stranger is safe to run. Remove
    the tag that starts with `!`.
E106:
  title: A comma cuts a value in two
  text: >-
    Inside `{ }` and `[ ]`, YAML ends a value at each comma, even between round brackets. Write
    `{rate: "min(a, b)"}` with quotes, or put each key on a line of its own.
E107:
  title: A limit is passed
  text: >-
    A file, an expression or the model is larger than modelc accepts, which is most often a slip. The
    message gives the limit, and the environment variable that raises it. Name the parts of
    a long expression as parameters, and keep data in tables. docs/limits.md lists the limits.
E108:
  title: A number has a decimal comma
  text: >-
    In a spec, write 0.5 for a half, and 10000 or 10 000 for ten thousand, since 10,000 could be ten.
    Only tables may have decimal commas, or a raised point as in 0·5.
E201:
  title: Unknown key
  text: >-
    No key is ever ignored. Check its spelling, and its indentation, which says what it belongs to.
    `modelc schema` gives an editor the keys to complete.
E202:
  title: A key is missing
  text: >-
    A spec needs `modelc`, `time` with a `duration`, `state_machines` and `initial`. A transition
    needs `from`, `to` and one of `rate`, `proba`, `after` and `amount`. An event needs one of `at`,
    `every` and `when`, and something to do.
E203:
  title: A value has the wrong shape
  text: >-
    A list stands where a mapping belongs, a value is left empty, or a word is not among its key's
    choices. A list is `[a, b]`, or lines that start with `-`. A mapping is `{a: 1, b: 2}`, or lines
    of `key: value`.
E204:
  title: The file is not a spec of this format
  text: >-
    A spec is a mapping that starts with `modelc: 1`. A higher number needs a later modelc.
E206:
  title: Keys do not go together
  text: >-
    Two keys exclude one another, like `rate` and `proba` or `share` and `count`, or one needs
    another, as `values` needs `by`. The short form of `initial` names the states of one machine; for
    several, write a list of groups.
E301:
  title: An expression cannot be read
  text: >-
    An expression holds numbers, names, dates such as 2024-03-01, spans such as `2 weeks`, the
    operators `+ - * / % ^`, comparisons, `and`, `or`, `not`, `a if condition else b` and calls.
    Multiplication needs its `*`. Quote a state whose name is not a plain word: `age == '0-25'`.
E302:
  title: Unknown name
  text: >-
    The spec defines no parameter, variable, state, machine or transition of this name. Letter case
    matters. A transition can be counted only if it has a `name`.
E303:
  title: A name is ambiguous, or cannot be used
  text: >-
    Parameters, variables, machines and states need different names, and so do columns. Two machines
    may share the name of a state, which is then written `machine.STATE`. Outside any machine, write
    `machine.time_in_state`. No name holds a line break, a tab or another control character.
E304:
  title: Something depends on itself
  text: >-
    Parameters define one another in a circle, a variable starts from a later one, or actions would
    set one another off without end. The message shows the circle.
E305:
  title: Not a real number
  text: >-
    An expression divides by zero, takes the logarithm or the root of a negative number, or passes
    1e308. The branch that `a if condition else b` does not take has no effect, so guard the
    operation with it.
E306:
  title: The units do not match
  text: >-
    A duration stands where a rate belongs, or quantities of different kinds are added or compared.
    The rate that goes with a mean duration is `1 / duration`. A `proba` has no unit. A parameter
    with no `unit` fits anywhere.
E307:
  title: Unknown unit
  text: >-
    The units of time are second, minute, hour, day, week, month and year. A `unit` may multiply and
    divide these and physical units: `1/week`, `kg/day`, `1/km^2`. Put any other words in `desc`.
E308:
  title: This cannot be read here
  text: >-
    Each expression reads only what exists where it is worked out, directly or through parameters.
    Initial counts and the times of events are constants. Outputs, `stop`, `amount`, the condition of
    an event and a production with no `from` see the population, but no one individual, and make no
    draws. What `count(…)` tests cannot hold another count. A summary reads counts only inside
    `final(…)`, `max(…)` and their like.
E309:
  title: The calendar needs a start
  text: >-
    Dates, `weekday`, `month`, `season` and the rest of the calendar need the date of time 0. Write
    it under `time`, like `start: 2024-01-01`.
E310:
  title: A function is unknown or misused
  text: >-
    Of numbers: exp, log, ln, log2, log10, sqrt, pow, abs, floor, ceil, round, min, max, sin, cos,
    tan, atan, tanh. Of individuals: count, neighbours, sum, mean, median, quantile, lowest,
    highest. Of groups: sum_over, within. Of a run: total, final, max, min, time_of_max, time_of_min, first_time,
    last_time. Laws: fixed, exponential, gamma, lognormal, weibull, uniform, normal, beta, bernoulli,
    binomial, poisson, integer.
E311:
  title: A value is out of range
  text: >-
    Rates, counts and times are 0 or more, and probabilities and shares run from 0 to 1. The spans
    under `time` are above 0, and cannot read parameters.
E312:
  title: The values do not match `by`
  text: >-
    `values` nests once for each name in `by`. It gives each living state a value, or has `rest` for
    those left out. In a schedule, each key is the hour, weekday, month, season or time from which
    its value holds.
E313:
  title: Nobody can be in this state
  text: >-
    Those who enter a `remove: true` state leave at once, so nobody starts in it, stays in it or
    leaves it. And `to: next` needs a living state after each state in `from`.
E314:
  title: Shares do not add up to 1
  text: >-
    Everyone who crosses must go somewhere. Write `rest` for one of the shares, as in
    `to: {D: 0.02, R: rest}`.
E315:
  title: An action or an event cannot do this
  text: >-
    `set` changes a variable, in an action, or a parameter that starts as one constant. `become`
    changes the state of another machine. Each part of an action tests its `when` anew, so only the
    last part may change what the condition reads, and a draw in it can guard only one part.
E316:
  title: No graph has these degrees
  text: >-
    Each edge has two ends, so degrees add up to an even number. No node is joined to itself or twice
    to another, so the highest degrees must find enough others (the Erdős–Gallai condition). To have
    degrees drawn for you, give `shares` or a `law`.
E320:
  title: Levels do not nest
  text: >-
    Levels make one chain. The outermost has no `in`, and each other one is `in` the one before it.
    For a second way of grouping places, give their table a column of 0 and 1.
E321:
  title: This has no one value for these places
  text: >-
    A herd's column has no one value for a county; `county.places(…)` adds it up. `stop`, summaries,
    the times of events and trips are the same for all places. `distance`, `other` and a matrix need
    a second place, which `sum_over(LEVEL, …)` and a movement's `weight` give. A quantile is taken in
    one innermost place only.
E401:
  title: A table is malformed
  text: >-
    A table has a row of column names and at least one row of values, none wider than the header.
    Commas, semicolons, tabs or bars separate the columns.
E402:
  title: A column is missing
  text: >-
    A table needs a column for each name in `by`, and one of values, which `column` names. The times
    are in a column called `time`, `date`, `year` or after the model's unit. Letter case does not
    matter, and a key that names a column may give its number, from 1.
E403:
  title: A cell cannot be read
  text: >-
    A cell is empty, or is not a number or a whole date. Nothing is filled in. For a time with no
    value, delete the row. A workbook's formulas are not worked out: each needs its stored value.
E404:
  title: A table names an unknown state
  text: >-
    Each label in the table must be a state of its machine, so that a misspelt row is never skipped.
E405:
  title: An entry is missing or repeated
  text: >-
    A table gives exactly one value for each combination of living states, at each of its times.
E406:
  title: A cell can be read in two ways
  text: >-
    `1,234` may be near one or above a thousand, and `03/04/2024` may be in March or April. Where no
    other cell settles it, give the parameter `decimal: point` or `decimal: comma`, and
    `dates: day_first` or `dates: month_first`.
E407:
  title: A list of edges is malformed
  text: >-
    It has the columns `from` and `to`, and perhaps `weight`. A row is an edge, or one node alone,
    which is then kept although it has no edge. Each edge's weight is a number, 0 or more.
E408:
  title: A node is unknown or repeated
  text: >-
    Labels are text, so `7` and `07` are two nodes of a list of edges. A generated network's nodes
    and a lattice's cells are numbered from 0. `initial` puts at most one individual on each.
E409:
  title: The workbook's sheet is not known
  text: >-
    Where several sheets hold anything, name one after a `#`, as in `file: herds.xlsx#2024`.
E410:
  title: Unknown place
  text: >-
    No place of the level has this id. Ids are text, so `1` is not `01`. In an expression, quote one
    that is not a plain word: `departement == '2A'`. Moves are between innermost places.
E411:
  title: A table of places contradicts itself
  text: >-
    Each place has one row and an id of its own within its level, and is in one place of each
    enclosing level. Each enclosing place holds at least one.
E412:
  title: A move goes nowhere
  text: >-
    A row of moves has two places, an empty `from` for an entry, or an empty `to` for an exit.
E414:
  title: Workbooks need the excel extra
  text: >-
    An .xlsx file is read with openpyxl. In the folder that modelc was installed from,
    `pip install ".[excel]"` adds it. A table saved as CSV needs nothing.
W101:
  title: The file is not UTF-8
  text: >-
    Its code page was guessed. Numbers are safe, but accents in names may be wrong. Save it as UTF-8.
W102:
  title: A state is called N
  text: >-
    A name that the spec defines hides the built-in one, so `N` counts that state. Write `count()`
    for the whole population.
W103:
  title: Several `proba` exits compete
  text: >-
    Each `proba` becomes a hazard, and the first to act wins. With 0.3 and 0.5, the state loses 65%
    in a unit of time and not 80%. For exact shares, write one transition with `proba: 0.8` and
    `to: {A: 3/8, B: rest}`.
W104:
  title: A count is used as a condition
  text: >-
    Outside `count(…)`, a state's name is the number of individuals in it. `when: adult` holds for
    everyone once there is one adult. Write `age == adult` to test the individual, or `adult > 0`
    to test the count.
W105:
  title: A bare number meets a converted quantity
  text: >-
    A bare number in an expression is in the model's units. In a model in days, `age > 5` means five
    days, even if `age` is declared in years. Write `age > 5 years`.
W113:
  title: A mark may be a decimal one or set off thousands
  text: >-
    `1.200` may be a decimal or, from a continental spreadsheet, 1200, and the message says how it
    was read. Give `decimal: point` or `decimal: comma`. In a spec, a point is always a decimal
    mark, and `10.000` gets this warning.
W114:
  title: A row that may hold values is not read
  text: >-
    It is above the header, starts with `#`, or stands first in a single column, where the column's
    name belongs. If it is indeed a title, a comment or a name, the table is read rightly.
W115:
  title: A comma or a space may be misread
  text: >-
    In a list or a call, every comma parts two values, so `min(I, 2,500)` is at most 2. A space before
    three digits sets off thousands, so `[100 200]` is one value. Put a comma and a space between
    values, and neither inside a number.
W116:
  title: A bare number replaces a value that has a unit
  text: >-
    With `illness: 2 weeks` in a model in days, `-p illness=3` is three days. Write
    `-p 'illness=3 weeks'`, or declare `illness: {value: 2, unit: weeks}`, so that `-p`, scenarios and
    `--vary` count in weeks.
W117:
  title: A condition always holds, or never does
  text: >-
    Nobody is in two states of one machine, so `count(S and I)` is 0: write `count(S or I)`.
    In `month == june or july`, `july` stands alone, and is true. `november <= month <= march` asks for
    a month from 11 up to 3. Write `month == june or month == july`, and
    `month >= november or month <= march`.
W118:
  title: A rate looks like a whole flow
  text: >-
    A rate is for each individual in `from`, so the textbook's flow `beta * S * I / N` is
    `rate: beta * I / N`. Where the number in the state does raise each one's rate, as with crowding,
    write `count(S)` for it, which gets no warning.
W119:
  title: A table's times miss the run
  text: >-
    A series or a table of moves lies wholly or almost wholly outside the run, or a series
    covers almost none of it. The first and last values hold beyond a series' ends, so it is all but
    a constant. Its times may be in another unit than the model's, or of another year than `start`.
W120:
  title: A time in a state is worked out before `on_enter`
  text: >-
    An `after` reads the individual as it is on entering, before that state's `on_enter` runs. For a
    treatment to shorten the stay, give it in `on_cross` of the transition that leads there.
W121:
  title: Months and years drift from the calendar
  text: >-
    As spans, a year is 365.25 days and a month a twelfth of that. Repeats of a date then fall up to
    some days off, and may pass `until`. List the dates under `at` to keep to the calendar.
W122:
  title: Nothing reads the contacts
  text: >-
    A network or a lattice matters only through `neighbours(…)`. With `beta * I / N`, everyone still
    meets everyone.
W123:
  title: The step is too long for a schedule
  text: >-
    A step reads its rates once, at its start. With a step of a day, `hour` is always the same. With
    a step of a week, a value that holds from day 1 to day 6 is never used. Shorten the step, or use
    a method in continuous time.
W301:
  title: A condition is not a capacity
  text: >-
    Everyone who moves at one moment, or in one step, reads the same counts. With `when: ICU < beds`,
    one free bed lets in all who wait. To fill just the free beds, write `amount: max(0, beds - ICU) / step`
    in place of the `proba` and the `when` or, in an event, `count: max(0, beds - ICU)`.
    Births with `when: N < capacity` overshoot likewise. A movement's `when` reads the place that is left:
    with `N > capacity` everyone may go, and `N < capacity` does not limit the destination.
W302:
  title: A number is for each place
  text: >-
    An `amount`, an event's `count` and the rate of a production with no `from` apply in each place, so
    `amount: 20` with 100 places moves 2,000. To share out 20, write `amount: 20 * S / all.S`. If 20 in
    each place is what you mean, switch this warning off.
W303:
  title: Noise is drawn only once a run
  text: >-
    A law in a parameter is drawn at the start and then stays, so a run has no noise, and even `ode` differs
    from run to run. For a new value at each step, write `dw: 1` and the event
    `{at: 0, every: step, set: {dw: "gamma(mean=1, sd=0.1 / sqrt(step))"}}`.
W304:
  title: Each place makes its own draw
  text: >-
    An event happens in each place, so a parameter that it draws differs from place to place. For one value,
    such as a year's weather, put the places `in` a level with `count: 1`, and make it a variable of that
    level. For a value in each place, make it a variable of the places' own level, which gets no warning.
W305:
  title: "`exp` is not the exponential law"
  text: >-
    `after: exp(5)` is a fixed stay of e to the power 5, which is 148. A random stay with a mean of 5 is
    `after: exponential(mean=5)`.
W306:
  title: The calendar is taken for the time since the start
  text: >-
    `year` is a year such as 2024, so `year >= 2` always holds and `2 * year` is 4048. `time` counts from 0,
    so `time >= 2025` is not that year. Write `time >= 2 years`, or `year >= 2025`.
N301:
  title: Everyone shares one draw
  text: >-
    A law in a parameter is drawn once a run, which suits doubt about its value. For individuals to
    differ, write the law where it is used, or give the parameter `each_use: true`.
W106:
  title: The columns of a list of edges were guessed
  text: >-
    Its first row does not say `from` and `to`, so the message says which columns were taken as the
    ends: the first two, or those after a column of times. That row is read as an edge if it holds
    numbers or a node of a later row, and otherwise as names. `from: 2, to: 3` beside `file` settles
    the columns.
W107:
  title: An edge joins a node to itself
  text: >-
    Nobody is their own contact. The edge is dropped and the node is kept.
W108:
  title: An edge is repeated
  text: >-
    Edges have no direction, so `a,b` and `b,a` are one edge. With no weights it counts once. With
    weights, they are added: halve them if the file lists each edge both ways.
W109:
  title: Two nodes have nearly the same label
  text: >-
    Labels are compared as typed, so `Bob`, `BOB` and `Bob.` are three nodes. If they are meant to
    be, list every node under `nodes`, which also makes any other spelling an error.
W110:
  title: A column of moves or of edges is not read
  text: >-
    A table of moves has a time or a date, `from`, `to`, and perhaps `count` and the names of
    machines. Other columns are left aside, and this one looks like one of those: name it under
    `columns`. Likewise, `weight` names the column of a list of edges that holds its weights.
W112:
  title: Two places have nearly the same label
  text: >-
    Labels are kept as typed, so `north`, `NORTH` and `north.` are three places.
W402:
  title: A total is dropped
  text: >-
    A row has a word such as `total` or `Summe`, and is the sum of the others, or of those just
    above or below it. As a place or a node, it would count them twice. A column `Total` beside a
    matrix is dropped too.
W403:
  title: A row that is called a total is kept
  text: >-
    It is not the sum of other rows, so it is read as a place, a node or a state like them. If it is
    a total, remove it.
W404:
  title: The header does not settle which column is which
  text: >-
    The message says how the table was read. Head each column of labels with its machine or its
    level, and those of a pair `from` and `to`. `from` is a matrix's row, and `to` its column.
W405:
  title: A list of edges is an adjacency matrix
  text: >-
    The table is square, and has the same labels across and down, or the shape of such a matrix.
    Each cell that is not 0 is read as an edge, and as its weight unless all are 1. With no labels,
    the nodes are those of `nodes`, or else numbered from 0.
W406:
  title: A workbook's formulas may not have been worked out
  text: >-
    Each formula of the sheet stores 0, and the file asks to be recalculated. Programs that write
    workbooks without calculating leave them so. Open it in a spreadsheet, and save it.
W407:
  title: A column of times may hold calendar years
  text: >-
    It is headed `time`, and holds numbers such as 1950 and 1951 that are years of the run. They are
    read as years, unless they are far apart and fall within the run as they stand. Head it
    `year` if they are years, or with the model's unit, such as `day`, if they count from the start.
W408:
  title: A move from a place to itself is dropped
  text: >-
    It would change nothing, and is not counted among the moves. One of its two places may be
    mistyped.
N401:
  title: A matrix has no labels
  text: >-
    Its rows and columns are taken in the order in which the spec lists the states or the places, or
    in that of a header which names them. Check that the source uses that order, and that its rows
    are the groups who make the contacts.
N402:
  title: A column is left aside
  text: >-
    It holds notes, and its heading is no state, place or parameter.
N403:
  title: The run ends before a value is used
  text: >-
    A time in `values` lies after the spec's `duration`. It matters only to a longer run.
E710:
  title: The model cannot be written in our language
  text: |
    `modelc convert` reads back what it is about to write, and writes nothing unless that is the same
    model. The usual cause is a machine or a variable called `count`, `random` or `nodes`, which
    `initial` would take for its own key. Rename it. `modelc run` still runs the file as it is.
