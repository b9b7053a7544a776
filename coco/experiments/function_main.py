"""The script of a function's process. It defines no names, as the user's script replaces it."""

__import__("coco.experiments.function_child", fromlist=["main"]).main()
