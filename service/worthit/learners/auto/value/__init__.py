"""What would the agent earn meanwhile? V(situation) is a sum of terms, which `terms` lists.

All of them scale with one `level`. It follows the `market` and the `pace` of offers, and the
`audit` holds it against what is really earned. The `outlook` gives V its shape by place and hour.
"""
