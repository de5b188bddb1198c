"""A *sitting*: Alice asks any number of questions about both shares, and Bob serves.

It is ``refine``, kept open. She proposes values that fit her share, the question and all that she
was told. He accepts them, or sends counterexamples. Those follow from his share whatever the
question, so she keeps them. If he may, he sends his share before the sitting costs more than that,
and then nothing more is said.
"""
