from robustmip.inputs.files.plans.reading import read_saved_plan


def read_plan(content, names):
    return read_saved_plan(content, names).values
