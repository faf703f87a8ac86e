import numpy as np
import pandas as pd


def scores_table(dataset, scores):
    original = dataset.original
    table = pd.DataFrame({"value": original.values, "rra": scores})
    if original.times is not None:
        zone = "UTC" if original.utc else "naive"
        unit = "s" if (original.times.astype("M8[s]") == original.times).all() else "ms"
        table.insert(0, "time", np.datetime_as_string(original.times, unit, zone))
    return table.rename_axis("row")
