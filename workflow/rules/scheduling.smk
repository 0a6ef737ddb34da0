"""The order, the groups and the progress messages of the jobs, by the folder of their logs."""

import re

# Simulations yield to the applications, so that the first exhibits come early.
STAGES = {
    "fetch": (6, None, "Fetch {params.dataset[name]}"),
    "forecasts": (4, "applications", "Forecast NAME"),
    "tests": (3, "applications", "Test NAME"),
    "forecast_table": (2, None, "Publish the forecasts of NAME"),
    "exhibits": (2, None, "Draw the exhibits of NAME"),
    "simulations": (0, None, "Simulate NAME"),
}

for step in workflow.rules:
    for log in step.log:
        stage, _, name = str(log).removeprefix("logs/").removesuffix(".log").partition("/")
        if stage in STAGES:
            step.priority, step.group, message = STAGES[stage]
            step.message = message.replace("NAME", re.sub(r"{(\w+).*?}", r"{wildcards.\1}", name))
            if stage != "fetch":
                step.set_input(after_checkpoints)
