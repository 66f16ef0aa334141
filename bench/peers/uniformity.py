"""A chamber's validation as a lab would script it with pandas."""

from pathlib import Path

import numpy as np
import pandas as pd

AXES = ["ex_v_m", "ey_v_m", "ez_v_m"]


def validate(path: Path) -> pd.DataFrame:
    """One row a frequency. It looks for no faulty reading, and gives no uncertainty."""
    turns = pd.read_csv(path).groupby(["frequency_hz", "location"])
    largest = turns[[*AXES, "p_received_w"]].max()
    mean = turns[["p_forward_w", "p_received_w"]].mean()
    fields = largest[AXES].div(np.sqrt(mean["p_forward_w"]), axis=0)
    each_axis = fields.groupby("frequency_hz")
    all_axes = fields.melt(ignore_index=False)["value"].groupby("frequency_hz")
    result = 20 * np.log10(1 + each_axis.std() / each_axis.mean())
    result.columns = ["sigma_x_db", "sigma_y_db", "sigma_z_db"]
    result["sigma_db"] = 20 * np.log10(1 + all_axes.std() / all_axes.mean())
    result["e_normalized"] = all_axes.mean()
    result["avf"] = (mean["p_received_w"] / mean["p_forward_w"]).groupby("frequency_hz").mean()
    result["insertion_loss"] = (largest["p_received_w"] / mean["p_forward_w"]).groupby("frequency_hz").mean()
    return result
